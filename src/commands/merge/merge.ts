import { BundleError } from '../../core/error.js';
import { type Job, runJob } from '../../core/job.js';
import { compareNames } from '../../core/names.js';
import type { Controls } from '../../core/progress.js';
import { formatPlatform } from '../../elf/machines.js';
import { annotate, type Image, newIndex } from '../../image/image.js';
import type { Offer } from '../../image/load.js';
import { isSamePlatform } from '../../image/platform.js';
import { readOffers } from '../../image/read.js';
import { parseReference, type Reference } from '../../image/reference.js';
import { withStoredSboms } from '../../image/referrers.js';
import { writeArtifact } from '../../image/write.js';
import { checkOptions } from '../../options/check.js';
import type { Values } from '../../options/declare.js';
import { accessOptions, imageOptions } from '../../options/image.js';
import { reservePlaces } from '../../options/places.js';
import { canAttach, readImageRequest, warnOfUnusedNames } from '../../pipeline/image/request.js';
import { warnOfSlips } from '../../pipeline/image/slips.js';

const { to, tag, annotation } = imageOptions;
export const mergeOptions = {
  to,
  tag,
  annotation: { ...annotation, help: 'Annotate the index' },
  attachSbom: { kind: 'flag', help: "Copy each image's attached SBOM too" },
  ...accessOptions,
} as const;

export interface MergeOptions extends Values<typeof mergeOptions>, Controls {
  images: readonly string[];
  output: string;
}

export interface MergeResult {
  /** Of the index. */
  readonly digest: string;
  readonly images: readonly { readonly platform: string; readonly digest: string }[];
}

interface Member {
  readonly source: Reference;
  readonly image: Image;
}

/** Joins images for different platforms under one index. An index among them gives all its images. */
export function merge(options: MergeOptions): Promise<MergeResult> {
  return runJob(options, async (job) => {
    checkOptions(mergeOptions, { images: 'list', output: 'text' }, options);
    const request = readImageRequest(options.output, options);
    const { folders, images, names, annotations, access } = request;
    warnOfUnusedNames(job, request);
    const destinations = [...folders, ...images].map((each) => ({ ...asDestination(each), access }));
    reservePlaces(job, mergeOptions, { images: { names: 'image input' }, output: { names: 'image output' } }, options);
    warnOfSlips(job, options.output, options);
    const sources = options.images.map(parseReference);
    if (sources.length === 0) throw new BundleError('USAGE', 'cannot merge: no image was named');

    const keepsSboms = options.attachSbom && canAttach(job, request);
    const members: Member[] = [];
    for (const source of sources) {
      const offers = await readOffers(job, source, access);
      if (offers.length === 0) throw new BundleError('BAD_IMAGE', `cannot merge ${source.spelled}: it holds no image`);
      for (const offer of offers) {
        const image = keepsSboms ? await loadWithSboms(job, offer, source) : await offer.load();
        members.push(admit(members, { source, image }));
      }
    }
    const platformOf = (image: Image) => formatPlatform(image.config);
    const sorted = members.map(({ image }) => image).sort((a, b) => compareNames(platformOf(a), platformOf(b)));
    const index = annotate(newIndex(sorted), annotations);
    await writeArtifact(job, index, destinations, names);
    return {
      digest: index.manifest.digest,
      images: index.images.map((image) => ({ platform: platformOf(image), digest: image.manifest.digest })),
    };
  });
}

async function loadWithSboms(job: Job, { load, store, platform }: Offer, source: Reference): Promise<Image> {
  const image = store ? await withStoredSboms(store, await load()) : await load();
  if (!image.referrers?.length) {
    job.warn(`${source.spelled} has no SBOM for ${formatPlatform(platform)}; build that image with --attach-sbom`);
  }
  return image;
}

function asDestination(target: Reference) {
  if (target.transport !== 'folder' && target.transport !== 'tar' && target.transport !== 'docker-archive')
    return target;
  throw new BundleError('USAGE', `cannot merge into ${target.spelled}: it can hold only one platform`, {
    hint: 'write to oci:DIR, oci-archive:FILE or docker://HOST/NAME',
  });
}

function admit(members: readonly Member[], member: Member): Member {
  const { source, image } = member;
  const rival = members.find((other) => isSamePlatform(other.image.config, image.config));
  if (!rival) return member;
  const both = `${rival.source.spelled} and ${source.spelled}`;
  throw new BundleError('CONFLICT', `cannot merge ${both}: both are for ${formatPlatform(image.config)}`, {
    hint: 'an index takes one image for each platform',
  });
}
