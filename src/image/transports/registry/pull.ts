import type { Job } from '../../../core/job.js';
import type { HostPath } from '../../../root/paths.js';
import { type Blob, verified } from '../../blob.js';
import { readFile } from '../../chunks.js';
import type { Descriptor } from '../../formats.js';
import { type Offer, offersIn, type Store } from '../../load.js';
import { fullName, type ImageName } from '../../name.js';
import { throughCache } from './cache.js';
import { download } from './download.js';
import { ACCEPT_MANIFESTS, fetchManifest } from './manifests.js';
import { listReferrers } from './referrers.js';
import type { RegistryAccess } from './repository.js';
import { sourcesOf } from './sources.js';

/** Fetches the manifest. Each blob is fetched when it is first read, and at most once. */
export async function pull(job: Job, name: ImageName, access: RegistryAccess): Promise<Offer[]> {
  const trySources = sourcesOf(job, name, access);
  const fetch = (kind: string, descriptor: Descriptor, path: HostPath) =>
    trySources((repository) => {
      const url = repository.url(`${kind}/${descriptor.digest}`);
      const headers = kind === 'manifests' ? ACCEPT_MANIFESTS : undefined;
      return download(job, repository, { method: 'GET', url, headers }, descriptor, path);
    });
  const lazy =
    (kind: string) =>
    (descriptor: Descriptor): Blob => {
      const { mediaType, digest, size, annotations } = descriptor;
      let copy: Promise<HostPath> | undefined;
      async function* read() {
        copy ??= throughCache(job, access.cacheDir, descriptor, (path) => fetch(kind, descriptor, path));
        const path = await copy;
        // Others can write to a cache, so it may have changed since it was checked.
        yield* access.cacheDir === undefined ? readFile(path) : verified(readFile(path), descriptor, path);
      }
      return { mediaType, digest, size, annotations, home: name, read };
    };
  const store: Store = {
    name: fullName(name),
    blob: lazy('blobs'),
    manifest: lazy('manifests'),
    has: () => true,
    referrersOf: (digest) => trySources((repository) => listReferrers(repository, digest)),
  };
  return offersIn(store, await trySources((repository) => fetchManifest(repository, name.digest ?? name.tag)));
}
