import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { cannot } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { native } from '../../../core/names.js';
import { scratchFolder } from '../../../host/scratch.js';
import { temporarySibling } from '../../../host/staging.js';
import { childOf, type HostPath, hostPath, parentOf } from '../../../root/paths.js';
import { isIntact, shortDigest } from '../../blob.js';
import type { Descriptor } from '../../formats.js';
import { blobPath } from '../layout-read.js';

/**
 * A file with the blob in it: from the cache if that has it unharmed, or else written by `fetch`, which must check it.
 * A file enters the cache whole, by a rename, and its name fixes its content. So runs side by side need no lock.
 */
export async function throughCache(
  job: Job,
  cacheDir: string | undefined,
  blob: Descriptor,
  fetch: (path: HostPath) => Promise<void>,
): Promise<HostPath> {
  const cached = cacheDir === undefined ? undefined : hostPath(cacheDir, blobPath(blob.digest));
  if (cached && (await isIntact(cached, blob))) {
    job.info(`${shortDigest(blob.digest)}: taken from the cache`);
    return cached;
  }
  // A job does not fail for want of a cache, which may well be mounted read-only.
  const tryTo = <T>(write: () => T) => {
    try {
      return write();
    } catch (error) {
      return void job.warn(`${cannot(`write to the cache ${cacheDir}`, error).message}; going on without it`);
    }
  };
  const partial = cached && tryTo(() => beginBeside(job, cached));
  const path = partial ?? childOf(scratchFolder(job), 'blob');
  await fetch(path);
  if (!partial) return path;
  const enter = () => {
    renameSync(native(partial), native(cached));
    return cached;
  };
  return tryTo(enter) ?? partial;
}

function beginBeside(job: Job, target: HostPath): HostPath {
  mkdirSync(native(parentOf(target)), { recursive: true });
  const path = temporarySibling(job, target);
  writeFileSync(native(path), '', { flag: 'wx' });
  return path;
}
