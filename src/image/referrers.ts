// OCI 1.1 referrers: manifests that name an image as their `subject`, and so attach a file without changing the image.
import { BundleError } from '../core/error.js';
import { type Blob, type Document, newDocument } from './blob.js';
import { type Descriptor, indexShape, MEDIA_TYPES, manifestShape, parseDocument } from './formats.js';
import { type Artifact, describe, type Image, imagesOf, jsonDocument, type Referrer } from './image.js';
import { loadManifest, type Store } from './load.js';

export interface Sbom {
  readonly format: keyof typeof SBOM_KINDS;
  readonly bytes: Buffer;
}

/** `title` is the name that `oras pull` gives the file. */
const SBOM_KINDS = {
  'spdx-json': { type: 'application/spdx+json', title: 'sbom.spdx.json' },
  'cyclonedx-json': { type: 'application/vnd.cyclonedx+json', title: 'sbom.cdx.json' },
};

export function attachSbom(image: Image, { format, bytes }: Sbom): Image {
  const { type: artifactType, title } = SBOM_KINDS[format];
  const config = jsonDocument(MEDIA_TYPES.empty, {});
  const file = { ...newDocument(artifactType, bytes), annotations: { 'org.opencontainers.image.title': title } };
  const manifest = jsonDocument(MEDIA_TYPES.manifest, {
    schemaVersion: 2,
    mediaType: MEDIA_TYPES.manifest,
    artifactType,
    config: describe(config),
    layers: [describe(file)],
    subject: describe(image.manifest),
  });
  return {
    ...image,
    referrers: [{ manifest, listed: { ...describe(manifest), artifactType }, blobs: [config, file] }],
  };
}

/** The image, with the SBOMs that are attached to it in `store`. */
export async function withStoredSboms(store: Store, image: Image): Promise<Image> {
  const isSbom = ({ mediaType, artifactType }: Descriptor) =>
    mediaType === MEDIA_TYPES.manifest && Object.values(SBOM_KINDS).some(({ type }) => type === artifactType);
  const referrers: Referrer[] = [];
  for (const listed of (await store.referrersOf(image.manifest.digest)).filter(isSbom)) {
    const manifest = await loadManifest(store, listed);
    const { config, layers = [], subject } = parseDocument(manifest.bytes, manifestShape, `an SBOM in ${store.name}`);
    if (subject?.digest !== image.manifest.digest) continue;
    referrers.push({ manifest, listed, blobs: [config, ...layers].map((each) => store.blob(each)) });
  }
  return { ...image, referrers };
}

/** The images of an artifact that have something attached. */
export function subjectsIn(artifact: Artifact): { subject: Document; referrers: readonly Referrer[] }[] {
  return imagesOf(artifact).flatMap(({ manifest, referrers }) =>
    referrers?.length ? { subject: manifest, referrers } : [],
  );
}

/** All that a layout must hold for what is attached: the files and the manifests. */
export function attachedTo(artifact: Artifact): Blob[] {
  return subjectsIn(artifact).flatMap(({ referrers }) =>
    referrers.flatMap(({ blobs, manifest }) => [...blobs, manifest]),
  );
}

/** Where there is no referrers API, the index under this tag lists what refers to `digest`. */
export function referrersTag(digest: string): string {
  return digest.replace(/^(\w+):(.{64}).*/, '$1-$2');
}

export function isReferrersTag(tag: string): boolean {
  return /^sha(256|512)-[0-9a-f]{64}$/.test(tag);
}

/** What a list of referrers names. `what` completes "cannot read …". */
export function parseReferrers(list: Document, what: string): Descriptor[] {
  return parseDocument(list.bytes, indexShape, what).manifests ?? [];
}

/** The list under a referrers tag, with these in it too. If it has them all, it is returned as it is. */
export function extendList(list: Document | undefined, referrers: readonly Referrer[], what: string): Document {
  const index = list && parseDocument(list.bytes, indexShape, what);
  if (index && !index.manifests) throw new BundleError('BAD_OUTPUT', `cannot add to ${what}: it is not an index`);
  const present = index?.manifests ?? [];
  const added = referrers
    .map(({ listed }) => listed)
    .filter(({ digest }) => !present.some((old) => old.digest === digest));
  if (list && added.length === 0) return list;
  const manifests = [...present, ...added];
  return jsonDocument(MEDIA_TYPES.index, { schemaVersion: 2, mediaType: MEDIA_TYPES.index, ...index, manifests });
}
