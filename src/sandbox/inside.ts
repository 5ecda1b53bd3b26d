import { chmodSync, chownSync, mkdirSync } from 'node:fs';
import { BundleError } from '../core/error.js';
import { native } from '../core/names.js';
import { removeTree } from '../host/scratch.js';
import { hostNode, hostRoot } from '../root/host-root.js';
import { overlay } from '../root/overlay.js';
import {
  childOf,
  fromFolder,
  type HostPath,
  type ImagePath,
  imagePath,
  nameOf,
  onHost,
  parentOf,
} from '../root/paths.js';
import { realPathToBe, resolveFile } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { type Command, type Files, searchPathOf } from './command.js';

// A container's links are not to be trusted: this machine's kernel would follow them out of the folder. So whatever we
// write there goes through these functions.

/** The files as the next run will see them. */
export function viewOf({ folder, lower = [] }: Files): Root {
  return [folder, ...lower].map((layer): Root => hostRoot(layer)).reduce((upper, below) => overlay(upper, below));
}

/** Makes the folder `path` of a container, and returns where it is on this machine. */
export function folderInside(files: Files, path: string): HostPath {
  const view = viewOf(files);
  const real = realPathToBe(view, path);
  if (!real) throw new BundleError('BAD_INPUT', `cannot make the folder ${path} for the run: a file is in the way`);
  makeFolder(files.folder, real, view);
  return onHost(files.folder, real);
}

/** Removes what stands at `path` in a container, and returns the free place on this machine. */
export function vacate(files: Files, path: string): HostPath {
  const place = childOf(folderInside(files, parentOf(imagePath(path))), nameOf(imagePath(path)));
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

/** Our umask must not keep the container's user out, and a folder that hides a lower one has to be like it. */
function makeFolder(top: HostPath, path: ImagePath, view: Root): void {
  if (hostNode(onHost(top, path))?.type === 'directory') return;
  makeFolder(top, parentOf(path), view);
  const [folder, hidden] = [native(onHost(top, path)), view.lookup(path)];
  mkdirSync(folder);
  if (hidden && process.geteuid?.() === 0) chownSync(folder, hidden.uid, hidden.gid);
  chmodSync(folder, hidden ? hidden.mode | 0o700 : 0o755);
}
