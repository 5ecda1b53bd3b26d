import { closeSync, constants, copyFileSync, openSync, type Stats, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { cannot } from '../core/error.js';
import { native } from '../core/names.js';
import type { HostPath } from '../root/paths.js';
import { assertUnchanged, READ_FLAGS, readChunks } from '../root/read.js';
import type { FileNode, StoredContent } from '../root/root.js';

// Node's own copy never returns if its source is cut short meanwhile: it asks for the missing bytes for ever. So we use
// it only for a reflink, which is one system call, and otherwise move the bytes ourselves.

const REFLINK = constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE_FORCE;
/** Below this, a reflink saves little, and handing a copy to another thread costs more than making it. */
const LARGE_FILE = 256 * 1024;
/** Below this in all, so does starting the threads. */
const LARGE_TREE = 32 * 1024 * 1024;
const BACKGROUND_CHUNK_SIZE = 2 * 1024 * 1024;

let sharedChunk: Buffer | undefined;

/** Those of the files that are better copied in the background. */
export function worthThreads(files: readonly FileNode[]): FileNode[] {
  const large = files.filter(({ size }) => size >= LARGE_FILE);
  return large.reduce((sum, { size }) => sum + size, 0) < LARGE_TREE ? [] : large;
}

/**
 * Copies a file to a new one, or throws if it has changed since it was planned. A reflink takes on its source's mode,
 * so for one the source's state is returned. Any other copy is private to us.
 */
export function copyStored(file: FileNode, content: StoredContent, target: HostPath): Stats | undefined {
  if (tryReflink(file, content, target)) return assertUnchanged(content, file.size);
  sharedChunk ??= Buffer.allocUnsafeSlow(LARGE_FILE);
  const descriptor = openSync(native(target), 'wx', 0o600);
  try {
    for (const chunk of readChunks(file, sharedChunk)) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
  return undefined;
}

/** The same, on other threads. `signal` stops it between two chunks. */
export async function copyInBackground(
  file: FileNode,
  content: StoredContent,
  target: HostPath,
  signal: AbortSignal | undefined,
): Promise<Stats | undefined> {
  if (tryReflink(file, content, target)) return assertUnchanged(content, file.size);
  const blameSource = (error: unknown) => Promise.reject(cannot(`read ${content.path}`, error));
  const source = await open(native(content.path), READ_FLAGS).catch(blameSource);
  try {
    const copy = await open(native(target), 'wx', 0o600);
    try {
      const chunk = Buffer.allocUnsafeSlow(Math.min(file.size, BACKGROUND_CHUNK_SIZE));
      for (let offset = 0; offset < file.size; ) {
        signal?.throwIfAborted();
        const { bytesRead } = await source.read(chunk, 0, chunk.length, offset).catch(blameSource);
        if (bytesRead === 0) break;
        offset += (await copy.write(chunk, 0, bytesRead)).bytesWritten;
      }
    } finally {
      await copy.close();
    }
  } finally {
    await source.close();
  }
  assertUnchanged(content, file.size);
  return undefined;
}

/** If it fails for any other cause than the file system, the plain copy will fail too, and say why. */
function tryReflink({ size }: FileNode, { path }: StoredContent, target: HostPath): boolean {
  if (size < LARGE_FILE) return false;
  try {
    copyFileSync(native(path), native(target), REFLINK);
    return true;
  } catch {
    return false;
  }
}
