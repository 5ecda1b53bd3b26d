import { BundleError } from '../core/error.js';
import { listSome } from '../core/wording.js';
import { formatPlatform, type Platform } from '../elf/machines.js';
import { type Blob, type Document, MAX_MANIFEST_SIZE, newDocument, readBounded, tooLarge } from './blob.js';
import { configShape, type Descriptor, indexShape, MEDIA_TYPES, manifestShape, parseDocument } from './formats.js';
import type { Image, Layer } from './image.js';
import { isSameFamily, justPlatform } from './platform.js';

/** Where the blobs of an image are: a layout, an archive or a repository. */
export interface Store {
  /** The reference as the user wrote it. */
  readonly name: string;
  blob(descriptor: Descriptor): Blob;
  /** Registries keep manifests apart from other blobs. */
  manifest(descriptor: Descriptor): Blob;
  /** An index on disk may list platforms that were never fetched. */
  has(descriptor: Descriptor): boolean;
  /** The manifests that may have the one with `digest` as their subject. */
  referrersOf(digest: string): Promise<Descriptor[]>;
}

/** An image that can be chosen by its platform before it is fetched. */
export interface Offer {
  readonly platform: Platform;
  load(): Promise<Image>;
  /** Where it is, if that is a place that can have something attached to it. */
  readonly store?: Store;
  /** The entry of the topmost index that leads to it. */
  readonly entry?: Descriptor;
  /** If it was not asked for by name: what it is called, and what else lies in the same layout or archive. */
  readonly among?: { readonly title: string; readonly others: readonly string[] };
}

export const MAX_CONFIG_SIZE = 16 * 1024 * 1024;
const IMAGE_TYPES: readonly string[] = [MEDIA_TYPES.manifest, MEDIA_TYPES.dockerManifest];
const INDEX_TYPES: readonly string[] = [MEDIA_TYPES.index, MEDIA_TYPES.dockerIndex];
const CONFIG_TYPE = /image\.(config\.)?v1\+json$|^application\/octet-stream$/;
const MAX_INDEX_DEPTH = 3;
const MAX_OFFERS = 256;

/** The images that a manifest or an index stands for. */
export async function offersIn(store: Store, top: Document): Promise<Offer[]> {
  const offers: Offer[] = [];
  let visited = 0;
  const visit = async (document: Document, depth: number, outer?: Descriptor) => {
    const { manifests, ...rest } = parseDocument(document.bytes, indexShape, `the manifest of ${store.name}`);
    if (!manifests) {
      if (depth > 0 && isArtifact(store, document)) return;
      offers.push({ ...offerOf(await loadImage(store, document)), store, entry: outer });
      return;
    }
    if ('layers' in rest) {
      // One digest would then mean different things to different tools.
      throw new BundleError('BAD_IMAGE', `cannot read ${store.name}: its manifest is both an index and an image`);
    }
    for (const entry of manifests.filter((each) => isRunnable(each) && store.has(each))) {
      if (depth >= MAX_INDEX_DEPTH || ++visited > MAX_OFFERS) {
        const limits = `${MAX_OFFERS} entries and ${MAX_INDEX_DEPTH} levels`;
        throw new BundleError('LIMIT_EXCEEDED', `cannot read ${store.name}: its index passes the limit of ${limits}`);
      }
      if (entry.platform && IMAGE_TYPES.includes(entry.mediaType)) {
        const platform = justPlatform(entry.platform);
        const load = async () => withVariant(await loadImage(store, await loadManifest(store, entry)), platform);
        offers.push({ platform, load, store, entry: outer ?? entry });
      } else {
        await visit(await loadManifest(store, entry), depth + 1, outer ?? entry);
      }
    }
  };
  await visit(top, 0);
  return offers;
}

export function offerOf(image: Image): Offer {
  return { platform: justPlatform(image.config), load: async () => image };
}

export function loadManifest(store: Store, descriptor: Descriptor): Promise<Document> {
  return hold(store.manifest(descriptor), MAX_MANIFEST_SIZE, `the manifest of ${store.name}`);
}

export function noSuchPlatform(name: string, wanted: Platform, offers: readonly Offer[]): BundleError {
  if (offers.length === 0) return new BundleError('BAD_IMAGE', `cannot read ${name}: it holds no container image`);
  const offered = listSome(
    offers.map(({ platform }) => formatPlatform(platform)),
    12,
  );
  const related = offers.find(({ platform }) => isSameFamily(platform, wanted));
  return new BundleError('BAD_IMAGE', `cannot use ${name} for ${formatPlatform(wanted)}: it has ${offered}`, {
    hint: related
      ? `a newer processor runs the same programs: choose it with --platform ${formatPlatform(related.platform)}`
      : 'choose one of those with --platform, or name another image',
  });
}

/** An index also lists signatures, BuildKit's attestations (for unknown/unknown), and kinds yet to be invented. */
export function isRunnable({ mediaType, artifactType, platform }: Descriptor): boolean {
  const mayBeImage = artifactType === undefined || CONFIG_TYPE.test(artifactType);
  return [...IMAGE_TYPES, ...INDEX_TYPES].includes(mediaType) && mayBeImage && platform?.os !== 'unknown';
}

/** An index need not say that an entry is a chart or an SBOM. The type of its config does. */
function isArtifact(store: Store, { bytes }: Document): boolean {
  return !CONFIG_TYPE.test(parseDocument(bytes, manifestShape, `the manifest of ${store.name}`).config.mediaType);
}

/** A config may leave the variant to the index, and then nothing else tells arm/v6 from arm/v7. */
function withVariant(image: Image, listed: Platform): Image {
  const { config } = image;
  if (config.variant || !listed.variant || !isSameFamily(config, listed)) return image;
  return { ...image, config: { ...config, variant: listed.variant } };
}

async function loadImage(store: Store, manifest: Document): Promise<Image> {
  const refuse = (problem: string) => new BundleError('BAD_IMAGE', `cannot read ${store.name}: ${problem}`);
  if (manifest.bytes.includes('"fsLayers"')) throw refuse("its manifest has Docker's obsolete schema 1");
  const parts = parseDocument(manifest.bytes, manifestShape, `the manifest of ${store.name}`);
  if (!CONFIG_TYPE.test(parts.config.mediaType)) {
    throw refuse(`it is no container image; its config is of type ${JSON.stringify(parts.config.mediaType)}`);
  }
  const configBlob = await hold(store.blob(parts.config), MAX_CONFIG_SIZE, `the config of ${store.name}`);
  const config = parseDocument(configBlob.bytes, configShape, `the config of ${store.name}`);
  const blobs = (parts.layers ?? []).map((descriptor) => store.blob(descriptor));
  // Plain web servers and proxies give a manifest any Content-Type, so its own word counts for more.
  const mediaType = [parts.mediaType, manifest.mediaType].find((type) => type && IMAGE_TYPES.includes(type));
  const typed = { ...manifest, mediaType: mediaType ?? MEDIA_TYPES.manifest };
  return { manifest: typed, configBlob, config, layers: pairLayers(blobs, config.rootfs.diff_ids, store.name) };
}

/** Joins the manifest's list of layers to the config's. */
export function pairLayers(blobs: readonly Blob[], diffIds: readonly string[] = [], name: string): Layer[] {
  if (blobs.length !== diffIds.length) {
    const problem = `its manifest lists ${blobs.length} layers and its config ${diffIds.length}`;
    throw new BundleError('BAD_IMAGE', `cannot read ${name}: ${problem}`);
  }
  return blobs.map((blob, index) => ({ ...blob, diffId: diffIds[index] ?? '' }));
}

async function hold(blob: Blob, limit: number, what: string): Promise<Document> {
  if (blob.size > limit) throw tooLarge(what, limit);
  return newDocument(blob.mediaType, await readBounded(blob.read(), limit, what), blob.digest);
}
