import { closeSync, constants, copyFile, copyFileSync, type Stats } from 'node:fs';
import { native } from '../core/names.js';
import { hostNode, listHostFolder } from '../root/host-root.js';
import { type HostPath, hostPath } from '../root/paths.js';
import { assertUnchanged, withBytes } from '../root/read.js';
import type { FileNode, StoredContent } from '../root/root.js';

const MODE = constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE;
const WATCH_INTERVAL_MS = 500;
/** Below this, handing a copy to another thread costs more than making it. */
const LARGE_FILE = 256 * 1024;
/** Below this in all, so does starting the threads. */
const LARGE_TREE = 32 * 1024 * 1024;

/** Those of the files that are better copied in the background, largest first. */
export function worthThreads(files: readonly FileNode[]): FileNode[] {
  const large = files.filter(({ size }) => size >= LARGE_FILE);
  return large.reduce((sum, { size }) => sum + size, 0) < LARGE_TREE ? [] : large.sort((a, b) => b.size - a.size);
}

/** Has the kernel copy a file, as a reflink where it can. Returns the source's state, or throws if that has changed. */
export function copyStored(file: FileNode, content: StoredContent, target: HostPath): Stats {
  try {
    copyFileSync(native(content.path), native(target), MODE);
  } catch (error) {
    blame(file, content, error);
  }
  return assertUnchanged(content, file.size);
}

/** The same, on another thread. */
export async function copyInBackground(file: FileNode, content: StoredContent, target: HostPath): Promise<Stats> {
  const watch = setInterval(() => {
    const now = hostNode(content.path);
    if (now?.type !== 'file' || now.size < file.size) breakOff(target);
  }, WATCH_INTERVAL_MS);
  const error = await new Promise((settle) => copyFile(native(content.path), native(target), MODE, settle)).finally(
    () => clearInterval(watch),
  );
  if (error) blame(file, content, error);
  return assertUnchanged(content, file.size);
}

/** One call both reads and writes. If the source is at fault, the error says so. */
function blame(file: FileNode, content: StoredContent, error: unknown): never {
  assertUnchanged(content, file.size);
  withBytes(file, () => undefined);
  throw error;
}

/** If its source is cut short, Node's copy asks for the rest for ever. Only losing its descriptor makes it stop. */
function breakOff(target: HostPath): void {
  for (const descriptor of listHostFolder(hostPath('/proc/self/fd'))) {
    const link = hostNode(hostPath('/proc/self/fd', descriptor));
    if (link?.type === 'symlink' && link.target === target) closeSync(Number(descriptor));
  }
}
