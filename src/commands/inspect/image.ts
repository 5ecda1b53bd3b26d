import type { Job } from '../../core/job.js';
import { formatPlatform } from '../../elf/machines.js';
import { historyOf } from '../../image/image.js';
import { choosePlatform, hostPlatform, parsePlatform } from '../../image/platform.js';
import { chooseOffer, readOffers } from '../../image/read.js';
import { parseReference } from '../../image/reference.js';
import { bySize, largestFolders, listStoredFiles, type StoredFile } from '../../image/usage.js';
import type { ImageOptions } from '../../options/image.js';
import { instructionOf, rebuildDockerfile } from '../../output/history.js';
import { readAccess } from '../../pipeline/image/request.js';
import type { Chain } from './why.js';

/** Sizes are bytes in files, except `packedSize`: what is stored and sent. */
export interface ImageInspection {
  readonly schemaVersion: 1;
  readonly kind: 'image';
  readonly image: string;
  readonly digest: string;
  readonly platform: string;
  /** All that the reference offers. */
  readonly platforms: readonly string[];
  /** Where no name was given and the archive or layout holds several images: this one's name, and the others'. */
  readonly name?: string;
  readonly otherImages?: readonly string[];
  readonly created: string | undefined;
  /** How a container is started, with the image spec's keys: `Entrypoint`, `Env` and so on. */
  readonly config: Readonly<Record<string, unknown>>;
  /** What a container sees. */
  readonly size: number;
  readonly packedSize: number;
  /** What is shipped and never seen, since a later layer replaces or deletes it. */
  readonly wastedSize: number;
  readonly layers: readonly {
    readonly digest: string;
    readonly mediaType: string;
    readonly size: number;
    readonly packedSize: number;
    readonly wastedSize: number;
    readonly files: number;
    readonly command: string;
  }[];
  /** The largest of the wasted files. Layers are counted from 1. */
  readonly wasted: readonly {
    readonly path: string;
    readonly size: number;
    readonly layer: number;
    readonly fate: 'replaced' | 'deleted';
  }[];
  readonly largestFolders: readonly { readonly path: string; readonly size: number }[];
  readonly dockerfile: string;
  /** With `why`: each file of that name, with the layer that wrote it. */
  readonly why?: readonly Chain[];
}

const MOST_LISTED = 100;

/** What an image is made of. Its layers are read through once; nothing is unpacked or run. */
export async function inspectImage(
  job: Job,
  target: string,
  options: ImageOptions,
): Promise<{ image: ImageInspection; kept: StoredFile[] }> {
  const source = parseReference(target);
  const platform = options.platform === undefined ? undefined : parsePlatform(options.platform);
  const offers = await readOffers(job, source, { ...readAccess(options), platform });
  // Any image can be looked at, so one for another machine is better than none.
  const fallback = choosePlatform(offers, hostPlatform()) ?? offers[0];
  const { load, among } = fallback && !platform ? fallback : chooseOffer(offers, source, platform);
  const image = await load();

  const files = await listStoredFiles(job, image);
  const kept = files.filter(({ fate }) => fate === 'kept');
  const wasted = files.flatMap(({ path, size, layer, fate }) =>
    fate === 'kept' || size === 0 ? [] : { path, size, layer: layer + 1, fate },
  );
  const history = historyOf(image);
  const steps = history.filter((step) => !step.empty_layer);
  const config = image.config.config ?? {};
  const inspection: ImageInspection = {
    schemaVersion: 1,
    kind: 'image',
    image: source.spelled,
    digest: image.manifest.digest,
    platform: formatPlatform(image.config),
    platforms: offers.map((offer) => formatPlatform(offer.platform)),
    ...(among?.others.length && { name: among.title, otherImages: among.others }),
    created: image.config.created,
    config,
    size: total(kept),
    packedSize: total(image.layers),
    wastedSize: total(wasted),
    layers: image.layers.map(({ digest, mediaType, size }, index) => {
      const own = files.filter(({ layer }) => layer === index);
      return {
        digest,
        mediaType,
        size: total(own),
        packedSize: size,
        wastedSize: total(own.filter(({ fate }) => fate !== 'kept')),
        files: own.length,
        command: instructionOf(steps[index] ?? {}) ?? '',
      };
    }),
    wasted: wasted.sort(bySize).slice(0, MOST_LISTED),
    largestFolders: largestFolders(kept).slice(0, MOST_LISTED),
    dockerfile: rebuildDockerfile(history, config),
  };
  return { image: inspection, kept };
}

function total(items: readonly { readonly size: number }[]): number {
  return items.reduce((sum, { size }) => sum + size, 0);
}
