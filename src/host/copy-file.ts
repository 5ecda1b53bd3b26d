import { closeSync, constants, copyFileSync, openSync, type Stats, writeFileSync } from 'node:fs';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import type { HostPath } from '../root/paths.js';
import { assertUnchanged, readChunks } from '../root/read.js';
import type { FileNode, StoredContent } from '../root/root.js';

// Node's own copy never returns if its source is cut short meanwhile: it asks for the missing bytes for ever. So we use
// it only for a reflink, which is one system call, and otherwise move the bytes ourselves.

const REFLINK = constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE_FORCE;
/** Below this, a reflink saves little. */
const MIN_REFLINK_BYTES = 256 * 1024;
/** With this size a copy takes as little time as the kernel's own. On two cores, other threads make it no quicker. */
const CHUNK_SIZE = 256 * 1024;

/**
 * Gives a function that copies a file to a new one, always in the same file system, or throws if it has changed since it
 * was planned. A reflink takes on its source's mode, so for one the source's state is returned. Any other copy is private.
 */
export function copierFor(job: Pick<Job, 'checkpoint'>) {
  const buffer = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  const devicesWithoutReflinks = new Set<string>();
  return async (file: FileNode, content: StoredContent, target: HostPath): Promise<Stats | undefined> => {
    const device = content.identity.split(':', 1).join();
    if (file.size >= MIN_REFLINK_BYTES && !devicesWithoutReflinks.has(device)) {
      if (tryReflink(content, target)) return assertUnchanged(content, file.size);
      devicesWithoutReflinks.add(device);
    }
    const descriptor = openSync(native(target), 'wx', 0o600);
    try {
      for (const chunk of readChunks(file, buffer)) {
        writeFileSync(descriptor, chunk);
        await job.checkpoint();
      }
    } finally {
      closeSync(descriptor);
    }
    return undefined;
  };
}

/** If it fails for any other cause than the file system, the plain copy will fail too, and say why. */
function tryReflink({ path }: StoredContent, target: HostPath): boolean {
  try {
    copyFileSync(native(path), native(target), REFLINK);
    return true;
  } catch {
    return false;
  }
}
