import { BundleError } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { scratchFolder } from '../../../host/scratch.js';
import { childOf, type HostPath } from '../../../root/paths.js';
import {
  algorithmOf,
  type Blob,
  type Document,
  digestOf,
  MAX_MANIFEST_SIZE,
  newDocument,
  readBounded,
} from '../../blob.js';
import { readFile } from '../../chunks.js';
import { type Descriptor, MEDIA_TYPES } from '../../formats.js';
import { type Offer, offersIn } from '../../load.js';
import { fullName, type ImageName, isDigest } from '../../name.js';
import { download } from './download.js';
import { openRepository, type RegistryAccess, type Repository } from './repository.js';

const { index, manifest, dockerIndex, dockerManifest } = MEDIA_TYPES;
export const ACCEPT_MANIFESTS = { accept: [index, manifest, dockerIndex, dockerManifest].join(', ') };

/** Fetches the manifest. Each blob is fetched when it is first read, and at most once. */
export async function pull(job: Job, name: ImageName, access: RegistryAccess): Promise<Offer[]> {
  const repository = await openRepository(job, name, [`repository:${name.repository}:pull`], access);
  const lazy =
    (kind: string) =>
    (descriptor: Descriptor): Blob => {
      const { mediaType, digest, size, annotations } = descriptor;
      let copy: Promise<HostPath> | undefined;
      async function* read() {
        copy ??= fetchBlob(job, repository, kind, descriptor);
        yield* readFile(await copy);
      }
      return { mediaType, digest, size, annotations, home: name, read };
    };
  const store = { name: fullName(name), blob: lazy('blobs'), manifest: lazy('manifests'), has: () => true };
  return offersIn(store, await fetchManifest(repository, name.digest ?? name.tag));
}

export function fetchManifest(repository: Repository, tagOrDigest: string): Promise<Document> {
  const name = fullName(repository.name);
  return repository.attempt(`pull ${name}`, async () => {
    const url = repository.url(`manifests/${tagOrDigest}`);
    const { headers, body } = await repository.request({ method: 'GET', url, headers: ACCEPT_MANIFESTS }, [200]);
    const bytes = await readBounded(body, MAX_MANIFEST_SIZE, `the manifest of ${name}`);
    const mediaType = headers['content-type']?.split(';')[0] ?? manifest;
    // The digest of a signed schema 1 manifest is not that of its bytes; that kind is refused later, by name.
    const stated = mediaType.endsWith('+prettyjws') ? '' : String(headers['docker-content-digest']);
    const expected = [tagOrDigest, stated].find(isDigest);
    if (expected && digestOf(bytes, algorithmOf(expected)) !== expected) {
      throw new BundleError('BAD_IMAGE', `cannot pull ${name}: its manifest does not match the digest ${expected}`);
    }
    return newDocument(mediaType, bytes, expected);
  });
}

async function fetchBlob(job: Job, repository: Repository, kind: string, descriptor: Descriptor): Promise<HostPath> {
  const path = childOf(scratchFolder(job), 'blob');
  const headers = kind === 'manifests' ? ACCEPT_MANIFESTS : undefined;
  const url = repository.url(`${kind}/${descriptor.digest}`);
  await download(job, repository, { method: 'GET', url, headers }, descriptor, path);
  return path;
}
