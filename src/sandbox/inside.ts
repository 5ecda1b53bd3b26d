import { chmodSync, mkdirSync } from 'node:fs';
import { BundleError } from '../core/error.js';
import { native } from '../core/names.js';
import { removeTree } from '../host/scratch.js';
import { hostNode, hostRoot } from '../root/host-root.js';
import { childOf, fromFolder, type HostPath, imagePath, nameOf, onHost, parentOf } from '../root/paths.js';
import { realPathToBe, resolveFile } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { type Command, searchPathOf } from './command.js';

// A container's links are not to be trusted: this machine's kernel would follow them out of the folder. So whatever we
// write there goes through these functions.

/** Makes the folder `path` of a container, and returns where it is on this machine. */
export function folderInside(container: HostPath, path: string): HostPath {
  const real = realPathToBe(hostRoot(container), path);
  if (!real) throw new BundleError('BAD_INPUT', `cannot make the folder ${path} for the run: a file is in the way`);
  const folder = onHost(container, real);
  makeOpenFolder(folder);
  return folder;
}

/** Removes what stands at `path` in a container, and returns the free place on this machine. */
export function vacate(container: HostPath, path: string): HostPath {
  const place = childOf(folderInside(container, parentOf(imagePath(path))), nameOf(imagePath(path)));
  removeTree(place);
  return place;
}

/** The file that execvp would start for `name`, as it would spell it. */
export function findProgram(root: Root, name: string, { env, cwd }: Pick<Command, 'env' | 'cwd'>): string | undefined {
  const folders = searchPathOf(env);
  const candidates = name.includes('/') ? [name] : folders.map((folder) => `${folder || '.'}/${name}`);
  return candidates
    .map((path) => fromFolder(cwd, path))
    .find((path) => (resolveFile(root, path)?.node.mode ?? 0) & 0o111);
}

/** Our umask must not keep the container's user out. */
function makeOpenFolder(folder: HostPath): void {
  if (hostNode(folder)?.type === 'directory') return;
  makeOpenFolder(parentOf(folder));
  mkdirSync(native(folder));
  chmodSync(native(folder), 0o755);
}
