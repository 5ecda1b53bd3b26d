import { BundleError } from '../../core/error.js';
import { decodeCapabilities } from '../../root/capabilities.js';
import { childOf, type ImagePath, imagePath, nameOf, parentOf, TOP } from '../../root/paths.js';
import { realPathToBe, resolveFolder, resolveParents } from '../../root/resolve.js';
import { type Content, type Node, newDirectory } from '../../root/root.js';
import type { Tree } from '../../root/tree.js';
import type { TarEntry } from '../tar/read.js';

/** `.wh.NAME` deletes NAME from the layers below. */
export const WHITEOUT = '.wh.';
/** Deletes all that the layers below have in its folder. */
const OPAQUE = '.wh..wh..opq';
/** The kernel's PATH_MAX. */
const MAX_PATH_LENGTH = 4096;

/** One layer on its way into a tree. */
export interface Application {
  readonly tree: Tree;
  /** Completes "cannot read …". */
  readonly what: string;
  /** What this layer has written, with its parents. Whiteouts spare these, whichever comes first in the archive. */
  readonly written: Set<ImagePath>;
  store(entry: TarEntry): Promise<Content>;
}

/**
 * Returns the path that the entry came to. Names and links are resolved in the tree alone, so whatever an entry says,
 * it never reaches this machine's files.
 */
export async function applyEntry(layer: Application, entry: TarEntry): Promise<ImagePath> {
  const { tree, written } = layer;
  const spelled = imagePath(entry.name);
  const name = nameOf(spelled);
  if (Math.max(spelled.length, entry.target?.length ?? 0) > MAX_PATH_LENGTH) throw tooLong(layer, entry);
  if (spelled === TOP || parentOf(spelled).includes(`/${WHITEOUT}`)) return spelled;

  if (name.startsWith(WHITEOUT)) {
    const folder = resolveFolder(tree, parentOf(spelled));
    if (!folder) return spelled;
    const doomed = name === OPAQUE ? tree.list(folder) : [name.slice(WHITEOUT.length)].filter(Boolean);
    for (const each of doomed) deleteLower(layer, childOf(folder, each));
    return spelled;
  }
  const path = childOf(makeParents(layer, entry, parentOf(spelled)), name);
  tree.set(path, await nodeOf(layer, entry));
  for (let at = path; at !== TOP && !written.has(at); at = parentOf(at)) written.add(at);
  return path;
}

function deleteLower(layer: Application, path: ImagePath): void {
  if (!layer.written.has(path)) layer.tree.delete(path);
  else for (const name of layer.tree.list(path)) deleteLower(layer, childOf(path, name));
}

/** The real path of the folder, which an archive need not list, and may reach through a link such as /lib. */
function makeParents(layer: Application, entry: TarEntry, spelled: ImagePath): ImagePath {
  const { tree } = layer;
  if (tree.lookup(spelled)?.type === 'directory') return spelled;
  const folder = realPathToBe(tree, `${spelled}/`);
  if (!folder) throw refuse(layer, entry, 'lies below something that is not a folder');
  if (folder.length > MAX_PATH_LENGTH) throw tooLong(layer, entry);
  for (let at = folder; !tree.lookup(at); at = parentOf(at)) tree.set(at, newDirectory());
  return folder;
}

async function nodeOf(layer: Application, entry: TarEntry): Promise<Node> {
  const { type, mode, uid, gid, mtime, size, target = '' } = entry;
  const metadata = { mode, uid, gid, mtime };
  switch (type) {
    case 'file': {
      const capabilities = entry.capability && decodeCapabilities(entry.capability);
      return { type, ...metadata, size, content: await layer.store(entry), ...(capabilities && { capabilities }) };
    }
    case 'directory':
      return { type, ...metadata };
    case 'symlink':
      if (!target) throw refuse(layer, entry, 'is a link to nothing');
      return { type, ...metadata, target };
    case 'link': {
      const original = resolveParents(layer.tree, imagePath(target))?.node;
      if (original && original.type !== 'directory') return original;
      throw refuse(layer, entry, `is a hard link to ${JSON.stringify(target)}, which is no file of the image`);
    }
    default:
      return { type: 'special', ...metadata, kind: type === 'fifo' ? 'FIFO' : 'device' };
  }
}

function tooLong(layer: Application, entry: TarEntry): BundleError {
  return refuse(layer, entry, `has a path longer than ${MAX_PATH_LENGTH} characters`);
}

function refuse({ what }: Application, { name }: TarEntry, problem: string): BundleError {
  return new BundleError('BAD_IMAGE', `cannot read ${what}: ${JSON.stringify(name.slice(0, 200))} ${problem}`);
}
