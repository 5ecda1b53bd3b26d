import { lstatSync, readdirSync, readlinkSync, realpathSync, type Stats } from 'node:fs';
import { BundleError, cannot, errnoOf } from '../core/error.js';
import { decodeName, native } from '../core/names.js';
import { type HostPath, hostPath, type ImagePath, onHost, TOP } from './paths.js';
import type { FileNode, Node, Root } from './root.js';

/** As for ld.so, what we may not look at is not there. */
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'EACCES', 'ERR_INVALID_ARG_VALUE']);

/** A folder on this machine as a root. Each path is looked up once, so all stages see the same thing. */
export function hostRoot(spelled = '/'): Root & { readonly folder: HostPath } {
  const folder = realHostPath(spelled);
  const seen = new Map<ImagePath, Node | null>();
  const lookup = (path: ImagePath) => {
    let node = seen.get(path);
    if (node === undefined) {
      node = hostNode(onHost(folder, path)) ?? null;
      seen.set(path, node);
    }
    return node ?? undefined;
  };
  if (lookup(TOP)?.type !== 'directory') {
    throw new BundleError('BAD_INPUT', `cannot use ${spelled} as a root: it is not a folder`);
  }
  return { folder, lookup, list: (path) => listHostFolder(onHost(folder, path)) };
}

/** The path with every link resolved by this machine's kernel. */
export function realHostPath(spelled: string): HostPath {
  try {
    return hostPath(decodeName(realpathSync.native(native(spelled), 'buffer')));
  } catch (error) {
    throw cannot(`open ${spelled}`, error);
  }
}

/** What stands at `path` now; a link is not followed. */
export function hostNode(path: HostPath): Node | undefined {
  try {
    const stats = lstatSync(native(path), { throwIfNoEntry: false });
    return stats && toNode(path, stats);
  } catch (error) {
    if (ABSENT.has(errnoOf(error) ?? '')) return undefined;
    throw cannot(`look at ${path}`, error);
  }
}

/** A regular file that we or a helper have just made. */
export function hostFile(path: HostPath): FileNode {
  const node = hostNode(path);
  if (node?.type !== 'file') throw new BundleError('IO', `cannot read ${path}: it is not a file`);
  return node;
}

export function listHostFolder(path: HostPath): string[] {
  try {
    const names = readdirSync(native(path));
    const garbled = names.some((name) => name.includes('\ufffd'));
    return (garbled ? readdirSync(native(path), 'buffer').map((name) => decodeName(name)) : names).sort();
  } catch (error) {
    if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENOTDIR') return [];
    throw cannot(`list ${path}`, error);
  }
}

function linkTarget(path: HostPath): string {
  const text = readlinkSync(native(path));
  return text.includes('\ufffd') ? decodeName(readlinkSync(native(path), 'buffer')) : text;
}

function toNode(path: HostPath, stats: Stats): Node {
  const { uid, gid, size, mtimeMs } = stats;
  const mode = stats.mode & 0o7777;
  const mtime = mtimeMs / 1000;
  if (stats.isFile()) {
    // Overlay file systems use the top bits of an inode number, which a double would round.
    const inode = Number.isSafeInteger(stats.ino) ? stats.ino : lstatSync(native(path), { bigint: true }).ino;
    return { type: 'file', mode, uid, gid, mtime, size, content: { path, identity: `${stats.dev}:${inode}`, mtimeMs } };
  }
  if (stats.isDirectory()) return { type: 'directory', mode, uid, gid, mtime };
  if (stats.isSymbolicLink()) {
    return { type: 'symlink', mode, uid, gid, mtime, target: linkTarget(path) };
  }
  const kind = stats.isFIFO() ? 'FIFO' : stats.isSocket() ? 'socket' : 'device';
  return { type: 'special', mode, uid, gid, mtime, kind };
}
