import { BundleError } from '../../core/error.js';
import { runJob } from '../../core/job.js';
import { compareNames } from '../../core/names.js';
import type { Controls } from '../../core/progress.js';
import { formatPlatform } from '../../elf/machines.js';
import { type Image, newIndex } from '../../image/image.js';
import { isSamePlatform } from '../../image/platform.js';
import { readOffers } from '../../image/read.js';
import { parseReference, type Reference } from '../../image/reference.js';
import { writeArtifact } from '../../image/write.js';
import { checkOptions } from '../../options/check.js';
import type { Values } from '../../options/declare.js';
import { imageOptions } from '../../options/image.js';
import { reservePlaces } from '../../options/places.js';
import { readImageRequest, warnOfUnusedNames } from '../../pipeline/image/request.js';
import { warnOfSlips } from '../../pipeline/image/slips.js';

const { to, tag, insecure, runtime } = imageOptions;
export const mergeOptions = { to, tag, insecure, runtime };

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
    const { folders, images, names, access } = request;
    warnOfUnusedNames(job, request);
    const destinations = [...folders, ...images].map((each) => ({ ...asDestination(each), access }));
    reservePlaces(job, mergeOptions, { images: { names: 'image input' }, output: { names: 'image output' } }, options);
    warnOfSlips(job, options.output, options);
    const sources = options.images.map(parseReference);
    if (sources.length === 0) throw new BundleError('USAGE', 'cannot merge: no image was named');

    const members: Member[] = [];
    for (const source of sources) {
      const offers = await readOffers(job, source, access);
      if (offers.length === 0) throw new BundleError('BAD_IMAGE', `cannot merge ${source.spelled}: it holds no image`);
      for (const offer of offers) members.push(admit(members, { source, image: await offer.load() }));
    }
    const platformOf = (image: Image) => formatPlatform(image.config);
    const index = newIndex(
      members.map(({ image }) => image).sort((a, b) => compareNames(platformOf(a), platformOf(b))),
    );
    await writeArtifact(job, index, destinations, names);
    return {
      digest: index.manifest.digest,
      images: index.images.map((image) => ({ platform: platformOf(image), digest: image.manifest.digest })),
    };
  });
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
