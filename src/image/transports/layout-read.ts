import { BundleError } from '../../core/error.js';
import { distinct, MAX_MANIFEST_SIZE, readBounded, verified } from '../blob.js';
import type { Chunks } from '../chunks.js';
import { type Descriptor, indexShape, parseDocument } from '../formats.js';
import { indexDocument } from '../image.js';
import { isRunnable, loadManifest, type Offer, offersIn, type Store } from '../load.js';
import type { LocalReference } from '../reference.js';
import { isReferrersTag, parseReferrers, referrersTag } from '../referrers.js';
import { chooseByTag, tagsOf, titleOf } from './labels.js';

/** Finds a file of a layout or an archive by its relative path. */
export type FindFile = (path: string) => { readonly size: number; read(): Chunks } | undefined;

export const INDEX_FILE = 'index.json';
export const MARKER_FILE = 'oci-layout';
export const MARKER = '{"imageLayoutVersion":"1.0.0"}';

export function blobPath(digest: string): string {
  return `blobs/${digest.replace(':', '/')}`;
}

/** Reads an OCI image layout, whether its files are in a folder or in an archive. */
export async function offersInLayout(find: FindFile, source: LocalReference): Promise<Offer[]> {
  const name = source.spelled;
  const blob = ({ mediaType, digest, size, annotations }: Descriptor) => ({
    ...{ mediaType, digest, size, annotations },
    read: () => verified(requireFile(find, blobPath(digest), name).read(), { digest, size }, name),
  });
  const has = ({ digest }: Descriptor) => find(blobPath(digest)) !== undefined;
  const { manifests: listed = [] } = await readIndex(find, name);
  // Some tools list a referrer in the layout's own index, and others only under its subject's referrers tag.
  const referrersOf = async (digest: string) => {
    const tagged = listed.find((entry) => tagsOf(entry).includes(referrersTag(digest)));
    const more = tagged ? parseReferrers(await loadManifest(store, tagged), `the referrers in ${name}`) : [];
    return distinct([...listed, ...more]).filter(has);
  };
  const store: Store = { name, blob, manifest: blob, has, referrersOf };

  const entries = source.tag === undefined ? listed.filter((entry) => !isAttachment(entry)) : listed;
  const isOneImage = source.tag === undefined && distinct(entries).length === 1;
  const chosen = distinct(isOneImage ? entries.slice(0, 1) : chooseByTag(entries, tagsOf, source));
  for (const { digest } of chosen) requireFile(find, blobPath(digest), name);
  const offers = await offersIn(store, indexDocument(chosen));
  return source.tag === undefined ? offers.map((offer) => withNeighbours(offer, entries)) : offers;
}

function isAttachment(entry: Descriptor): boolean {
  return (entry.artifactType !== undefined && !isRunnable(entry)) || tagsOf(entry).some(isReferrersTag);
}

function withNeighbours(offer: Offer, entries: readonly Descriptor[]): Offer {
  if (!offer.entry) return offer;
  const [title, { digest }] = [titleOf(offer.entry), offer.entry];
  const others = entries.filter((entry) => entry.digest !== digest).map(titleOf);
  return { ...offer, among: { title, others: [...new Set(others)].filter((other) => other !== title) } };
}

export async function readIndex(find: FindFile, name: string) {
  const what = `${INDEX_FILE} of ${name}`;
  const bytes = await readBounded(requireFile(find, INDEX_FILE, name).read(), MAX_MANIFEST_SIZE, what);
  return parseDocument(bytes, indexShape, what);
}

export function requireFile(find: FindFile, path: string, name: string): NonNullable<ReturnType<FindFile>> {
  const file = find(path);
  if (!file) throw new BundleError('BAD_IMAGE', `cannot read ${name}: it has no ${path}`);
  return file;
}
