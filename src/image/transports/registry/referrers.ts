// The distribution spec's two ways to keep what refers to an image: its API, and a tag for registries that lack that.
import { type Document, MAX_MANIFEST_SIZE, newDocument, readBounded } from '../../blob.js';
import { type Descriptor, MEDIA_TYPES } from '../../formats.js';
import type { Referrer } from '../../image.js';
import { fullName } from '../../name.js';
import { extendList, parseReferrers, referrersTag } from '../../referrers.js';
import { ACCEPT_MANIFESTS, digestAt, placeManifest, putManifest } from './manifests.js';
import type { Repository } from './repository.js';

/** The spec asks for 404 from a registry that has no referrers API. Older ones have other ways to say so. */
const NO_API = [400, 404, 405, 406];

export async function listReferrers(repository: Repository, digest: string): Promise<Descriptor[]> {
  const list = (await listByApi(repository, digest)) ?? (await listByTag(repository, digest));
  return list ? parseReferrers(list, `the referrers of ${fullName(repository.name)}`) : [];
}

/** Pushes the manifests of referrers whose blobs are there already. */
export async function pushReferrers(repository: Repository, subject: Document, referrers: readonly Referrer[]) {
  // A registry should take a referrer before its subject, but not all do.
  await placeManifest(repository, subject, subject.digest);
  const unlisted: Referrer[] = [];
  for (const referrer of referrers) {
    const { manifest } = referrer;
    const isListed = (await digestAt(repository, manifest.digest))
      ? await listByApi(repository, subject.digest)
      : (await putManifest(repository, manifest, manifest.digest))['oci-subject'];
    if (!isListed) unlisted.push(referrer);
  }
  if (unlisted.length === 0) return;

  const tag = referrersTag(subject.digest);
  const before = await listByTag(repository, subject.digest);
  const after = extendList(before, unlisted, fullName({ ...repository.name, tag, digest: undefined }));
  if (after !== before) await putManifest(repository, after, tag);
}

function listByApi(repository: Repository, digest: string) {
  return fetchList(repository, `referrers/${digest}`, NO_API);
}

function listByTag(repository: Repository, digest: string) {
  return fetchList(repository, `manifests/${referrersTag(digest)}`, [404]);
}

function fetchList(repository: Repository, path: string, absent: readonly number[]): Promise<Document | undefined> {
  const what = `the referrers of ${fullName(repository.name)}`;
  return repository.attempt(`list ${what}`, async () => {
    const request = { method: 'GET', url: repository.url(path), headers: ACCEPT_MANIFESTS } as const;
    const { status, body } = await repository.request(request, [200, ...absent]);
    const bytes = await readBounded(body, MAX_MANIFEST_SIZE, what);
    return status === 200 ? newDocument(MEDIA_TYPES.index, bytes) : undefined;
  });
}
