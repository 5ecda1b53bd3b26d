import { mapConcurrently } from '../../../core/concurrency.js';
import { BundleError } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { formatSize } from '../../../core/size.js';
import { type Blob, type Document, distinct, shortDigest } from '../../blob.js';
import { withProgress } from '../../chunks.js';
import { type Artifact, contentOf, manifestsOf } from '../../image.js';
import { fullName, type ImageName } from '../../name.js';
import { subjectsIn } from '../../referrers.js';
import { fetchManifest, placeManifest, putManifest } from './manifests.js';
import { locationOf } from './redirect.js';
import { pushReferrers } from './referrers.js';
import { openRepository, type RegistryAccess, type Repository } from './repository.js';

interface PushOptions extends RegistryAccess {
  /** Further tags in the same repository. */
  readonly tags: readonly string[];
  /** Repositories that the whole artifact has just been pushed to. */
  readonly earlier: readonly ImageName[];
}

const PARALLEL_UPLOADS = 4;

/** Uploads what the registry lacks. No tag moves until the whole job has succeeded. */
export async function push(job: Job, artifact: Artifact, name: ImageName, options: PushOptions): Promise<void> {
  const { manifest } = artifact;
  if (name.digest && name.digest !== manifest.digest) {
    throw new BundleError('BAD_OUTPUT', `cannot push to ${fullName(name)}: the image's digest is ${manifest.digest}`);
  }
  const subjects = subjectsIn(artifact);
  const attached = subjects.flatMap(({ referrers }) => referrers.flatMap(({ blobs }) => blobs));
  const blobs = distinct([...contentOf(artifact), ...attached]);
  const lenderOf = (blob: Blob) =>
    [...options.earlier, blob.home].find((other) => other?.host === name.host && other.repository !== name.repository)
      ?.repository;
  const lenders = [...new Set(blobs.flatMap((blob) => lenderOf(blob) ?? []))];
  const scopes = [`repository:${name.repository}:pull,push`, ...lenders.map((lender) => `repository:${lender}:pull`)];
  const repository = await openRepository(job, name, scopes, options);

  await mapConcurrently(blobs, PARALLEL_UPLOADS, async (blob) => {
    const what = `${shortDigest(blob.digest)} to ${fullName(name)}`;
    const outcome = await repository.attempt(`push ${what}`, () => upload(job, repository, blob, lenderOf(blob)));
    job.info(`${shortDigest(blob.digest)} (${formatSize(blob.size)}): ${outcome}`);
  });
  for (const child of manifestsOf(artifact).slice(0, -1)) await placeManifest(repository, child, child.digest);

  // What is attached goes first, so that no tag ever names an image without it.
  for (const { subject, referrers } of subjects)
    job.stage({ commit: () => pushReferrers(repository, subject, referrers) });
  if (name.digest) job.stage({ commit: () => placeManifest(repository, manifest, manifest.digest) });
  for (const tag of new Set(name.digest ? options.tags : [name.tag, ...options.tags])) {
    stageTag(job, repository, manifest, tag);
  }
}

/** Starts from the top each time, since an upload that seemed to fail may have arrived. */
async function upload(job: Job, repository: Repository, blob: Blob, lender: string | undefined): Promise<string> {
  const { digest, size } = blob;
  const found = await repository.request({ method: 'HEAD', url: repository.url(`blobs/${digest}`) }, [200, 403, 404]);
  if (found.status === 200) return 'already there';

  const begin = (query = '') =>
    repository.request({ method: 'POST', url: repository.url(`blobs/uploads/${query}`) }, [201, 202]);
  // Most registries answer a mount that they cannot do with a plain upload, but some refuse.
  const started = lender
    ? await begin(`?${new URLSearchParams({ mount: digest, from: lender })}`).catch(() => begin())
    : await begin();
  if (lender && started.status === 201) return `mounted from ${lender}`;

  const url = locationOf(started);
  url.search += `${url.search && '&'}digest=${encodeURIComponent(digest)}`;
  const body = { size, read: () => withProgress(job, `pushing ${shortDigest(digest)}`, size, blob.read()) };
  const headers = { 'content-type': 'application/octet-stream' };
  await repository.request({ method: 'PUT', url, headers, body }, [200, 201, 204]);
  return 'pushed';
}

/** If a later output fails, the tag goes back to what it named before. */
function stageTag(job: Job, repository: Repository, manifest: Document, tag: string): void {
  const name = fullName({ ...repository.name, tag, digest: undefined });
  let undo: (() => Promise<unknown>) | undefined;
  job.stage({
    async commit() {
      const before = await placeManifest(repository, manifest, tag);
      if (before === manifest.digest) return job.info(`${name} names this image already`);
      undo = async () =>
        before
          ? putManifest(repository, await fetchManifest(repository, before), tag)
          : job.warn(`${name} was pushed before the failure, and stays`);
    },
    rollback: () => undo?.(),
  });
}
