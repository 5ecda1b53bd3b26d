import { type Blob, type Document, distinct, newDocument } from './blob.js';
import { type Config, type Descriptor, type HistoryEntry, MEDIA_TYPES } from './formats.js';
import { justPlatform } from './platform.js';

/** An image, wherever it came from. Nothing changes one; building on it makes another. */
export interface Image {
  readonly manifest: Document;
  readonly configBlob: Document;
  readonly config: Config;
  readonly layers: readonly Layer[];
  /** What is to be written beside it, wherever that can be done. */
  readonly referrers?: readonly Referrer[];
}

/** A manifest that attaches files to an image. */
export interface Referrer {
  readonly manifest: Document;
  /** How a list of referrers names it. */
  readonly listed: Descriptor;
  readonly blobs: readonly Blob[];
}

export interface Layer extends Blob {
  /** The digest of the tar stream inside the compression. */
  readonly diffId: string;
}

/** One image for each of several platforms. */
export interface Index {
  readonly manifest: Document;
  readonly images: readonly Image[];
}

/** What a tag can name. */
export type Artifact = Image | Index;

export function newImage(settings: Omit<Config, 'rootfs'>, layers: readonly Layer[]): Image {
  const config = { ...settings, rootfs: { type: 'layers' as const, diff_ids: layers.map((layer) => layer.diffId) } };
  return assembleImage(jsonDocument(MEDIA_TYPES.config, config), config, layers);
}

/** `layers` over those of `base`. `settings` is the whole new config, its history aside. */
export function stackImage(
  settings: Omit<Config, 'rootfs' | 'history'>,
  layers: readonly { readonly layer: Layer; readonly createdBy: string }[],
  base?: Pick<Image, 'config' | 'layers'>,
): Image {
  const added = layers.map(({ createdBy }) => ({ created: settings.created, created_by: createdBy }));
  const history = [...(base ? historyOf(base) : []), ...added];
  return newImage({ ...settings, history }, [...(base?.layers ?? []), ...layers.map(({ layer }) => layer)]);
}

/** History is optional, but engines refuse one that does not have a step for each layer. This one has. */
export function historyOf({ config, layers }: Pick<Image, 'config' | 'layers'>): HistoryEntry[] {
  let unexplained = layers.length;
  const steps = (config.history ?? []).map((step) =>
    step.empty_layer || unexplained-- > 0 ? step : { ...step, empty_layer: true as const },
  );
  return [...steps, ...Array.from({ length: Math.max(0, unexplained) }, () => ({}))];
}

/** Gives an OCI manifest to a config that is already written. */
export function assembleImage(configBlob: Document, config: Config, layers: readonly Layer[]): Image {
  const manifest = jsonDocument(MEDIA_TYPES.manifest, {
    schemaVersion: 2,
    mediaType: MEDIA_TYPES.manifest,
    config: describe(configBlob),
    layers: layers.map((layer) => ({ ...describe(layer), mediaType: ociLayerType(layer.mediaType) })),
  });
  return { manifest, configBlob, config, layers };
}

export function newIndex(images: readonly Image[]): Index {
  return { manifest: indexDocument(images.map(describeArtifact)), images };
}

/** The same content under a manifest that has these annotations. With none, nothing changes. */
export function annotate<T extends Artifact>(artifact: T, annotations: ReadonlyMap<string, string>): T {
  if (annotations.size === 0) return artifact;
  const { mediaType, bytes } = artifact.manifest;
  const fields: object = JSON.parse(bytes.toString());
  return {
    ...artifact,
    manifest: jsonDocument(mediaType, { ...fields, annotations: Object.fromEntries(annotations) }),
  };
}

export function indexDocument(manifests: readonly Descriptor[]): Document {
  return jsonDocument(MEDIA_TYPES.index, { schemaVersion: 2, mediaType: MEDIA_TYPES.index, manifests });
}

/** How an index refers to it. */
export function describeArtifact(artifact: Artifact): Descriptor {
  return { ...describe(artifact.manifest), platform: 'config' in artifact ? justPlatform(artifact.config) : undefined };
}

export function imagesOf(artifact: Artifact): readonly Image[] {
  return 'images' in artifact ? artifact.images : [artifact];
}

/** Its layers and configs, each once. */
export function contentOf(artifact: Artifact): Blob[] {
  return distinct(imagesOf(artifact).flatMap((image) => [...image.layers, image.configBlob]));
}

/** Its manifests, each after those that it refers to. */
export function manifestsOf(artifact: Artifact): Document[] {
  return [...('images' in artifact ? artifact.images : []), artifact].map(({ manifest }) => manifest);
}

export function describe({ mediaType, digest, size, annotations }: Blob): Descriptor {
  return { mediaType, digest, size, annotations };
}

export function jsonDocument(mediaType: string, value: object): Document {
  return newDocument(mediaType, Buffer.from(JSON.stringify(value)));
}

/** The same bytes have another type in Docker's manifests, and tools refuse a manifest that mixes the two. */
function ociLayerType(mediaType: string): string {
  if (!mediaType.startsWith('application/vnd.docker.')) return mediaType;
  const compression = /\.(gzip|zstd)$/.exec(mediaType)?.[1];
  return compression ? `${MEDIA_TYPES.layer}+${compression}` : MEDIA_TYPES.layer;
}
