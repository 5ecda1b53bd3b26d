import { BundleError } from '../../../core/error.js';
import { algorithmOf, type Document, digestOf, MAX_MANIFEST_SIZE, newDocument, readBounded } from '../../blob.js';
import { MEDIA_TYPES } from '../../formats.js';
import { fullName, isDigest } from '../../name.js';
import { Failure } from './error.js';
import type { Response } from './http.js';
import type { Repository } from './repository.js';

const KINDS = ['index', 'manifest', 'dockerIndex', 'dockerManifest'] as const;
export const ACCEPT_MANIFESTS = { accept: KINDS.map((kind) => MEDIA_TYPES[kind]).join(', ') };

export function fetchManifest(repository: Repository, tagOrDigest: string): Promise<Document> {
  const name = fullName(repository.name);
  return repository.attempt(`pull ${name}`, async () => {
    const url = repository.url(`manifests/${tagOrDigest}`);
    const { headers, body } = await repository.request({ method: 'GET', url, headers: ACCEPT_MANIFESTS }, [200]);
    const bytes = await readBounded(body, MAX_MANIFEST_SIZE, `the manifest of ${name}`);
    const mediaType = headers['content-type']?.split(';')[0] ?? MEDIA_TYPES.manifest;
    // The digest of a signed schema 1 manifest is not that of its bytes; that kind is refused later, by name.
    const stated = mediaType.endsWith('+prettyjws') ? '' : String(headers['docker-content-digest']);
    const expected = [tagOrDigest, stated].find(isDigest);
    if (expected && digestOf(bytes, algorithmOf(expected)) !== expected) {
      throw new BundleError('BAD_IMAGE', `cannot pull ${name}: its manifest does not match the digest ${expected}`);
    }
    return newDocument(mediaType, bytes, expected);
  });
}

export function putManifest(
  repository: Repository,
  manifest: Document,
  tagOrDigest: string,
): Promise<Response['headers']> {
  return repository.attempt(`push the manifest of ${fullName(repository.name)}`, async () => {
    const url = repository.url(`manifests/${tagOrDigest}`);
    const headers = { 'content-type': manifest.mediaType };
    const response = await repository.request({ method: 'PUT', url, headers, body: manifest }, [200, 201, 202]);
    const stored = response.headers['docker-content-digest'] ?? manifest.digest;
    if (stored !== manifest.digest) throw new Failure(`the registry stored it as ${stored}, not as ${manifest.digest}`);
    return response.headers;
  });
}

/** A registry whose tags are immutable refuses even the same manifest again, so one that is in place is left alone. */
export async function placeManifest(repository: Repository, manifest: Document, tagOrDigest: string) {
  const before = await digestAt(repository, tagOrDigest);
  if (before !== manifest.digest) await putManifest(repository, manifest, tagOrDigest);
  return before;
}

/** Undefined if nothing is there, or if we may push but not look. */
export async function digestAt(repository: Repository, tagOrDigest: string): Promise<string | undefined> {
  const url = repository.url(`manifests/${tagOrDigest}`);
  const { status, headers } = await repository.attempt(`look up ${fullName(repository.name)}`, () =>
    repository.request({ method: 'HEAD', url, headers: ACCEPT_MANIFESTS }, [200, 400, 403, 404, 405]),
  );
  if (status !== 200) return undefined;
  const stated = headers['docker-content-digest'];
  return typeof stated === 'string' ? stated : (await fetchManifest(repository, tagOrDigest)).digest;
}
