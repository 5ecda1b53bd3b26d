import { childOf, type ImagePath, parentOf, TOP } from './paths.js';
import { type FileNode, type Node, newDirectory, type Root } from './root.js';

/** A node and its real path, which has no link among its parents. */
export interface Located<N extends Node = Node> {
  readonly path: ImagePath;
  readonly node: N;
}

export interface Resolution<N extends Node = Node> extends Located<N> {
  /** Every folder and link passed on the way, in order: all that must exist for the same spelling to work elsewhere. */
  readonly trail: readonly Located[];
}

interface DeadEnd {
  /** Most dead ends are a search going on, so the words are found only if they are wanted. */
  problem(): string;
}

/** How far a resolution has come. */
interface Way {
  readonly folder: ImagePath;
  readonly trail: readonly Located[];
  readonly links: number;
}

/** The kernel's MAXSYMLINKS. */
export const MAX_LINKS = 40;
const PATH_MAX = 4096;
const AT_THE_TOP: Way = { folder: TOP, trail: [], links: 0 };

const ways = new WeakMap<Root, { readonly revision: number; readonly known: Map<string, Way> }>();

/** Resolves a path as the kernel would after chroot(root): neither `..` nor a link leads out. */
export function resolve<N extends Node>(root: Root<N>, spelled: string): Resolution<N> | undefined {
  const result = follow(root, spelled, true);
  return 'problem' in result ? undefined : result;
}

/** Like `resolve`, but a link in the last place is the answer, as for lstat. */
export function resolveParents<N extends Node>(root: Root<N>, spelled: string): Resolution<N> | undefined {
  const result = follow(root, spelled, false);
  return 'problem' in result ? undefined : result;
}

export function resolveFile<N extends Node>(root: Root<N>, spelled: string): Resolution<N & FileNode> | undefined {
  const found = resolve(root, spelled);
  return found?.node.type === 'file' ? (found as Resolution<N & FileNode>) : undefined;
}

/** The real path of a folder. */
export function resolveFolder(root: Root, spelled: string): ImagePath | undefined {
  const found = resolve(root, spelled);
  return found?.node.type === 'directory' ? found.path : undefined;
}

/** The names in a folder, however it is spelled; none if it is not one. */
export function listFolder(root: Root, spelled: string): readonly string[] {
  const folder = resolveFolder(root, spelled);
  return folder ? root.list(folder) : [];
}

/** Why `resolve` finds nothing, for a message. */
export function whyUnresolved(root: Root, spelled: string): string {
  const result = follow(root, spelled, true);
  return 'problem' in result ? result.problem() : 'it has just appeared';
}

/** The real path that `spelled` has, or would have once its missing folders were made. The last link is followed. */
export function realPathToBe(root: Root, spelled: string): ImagePath | undefined {
  const imagined = newDirectory();
  return resolve({ list: () => [], lookup: (path) => root.lookup(path) ?? imagined }, spelled)?.path;
}

function follow<N extends Node>(root: Root<N>, spelled: string, followLast: boolean): Resolution<N> | DeadEnd {
  const cut = spelled.lastIndexOf('/');
  const known = cut > 0 && cut < PATH_MAX ? waysOf(root) : undefined;
  const way = known && wayInto(root, known, spelled.slice(0, cut));
  const pending = way ? [spelled.slice(cut + 1)] : spelled.split('/').reverse();
  return goOn(root, way ?? AT_THE_TOP, pending, followLast);
}

/** Most paths share a few folders, so the ways into them are kept. A root on disk answers the same way each time. */
function waysOf(root: Root): Map<string, Way> | undefined {
  const revision = root.folder ? 0 : root.revision;
  if (revision === undefined) return undefined;
  if (ways.get(root)?.revision !== revision) ways.set(root, { revision, known: new Map() });
  return ways.get(root)?.known;
}

/** Each way goes on from its parent's, or every folder of a deep tree would cost its whole depth. */
function wayInto(root: Root, known: Map<string, Way>, spelled: string): Way | undefined {
  const kept = spelled === '' ? AT_THE_TOP : known.get(spelled);
  if (kept) return kept;
  const cut = spelled.lastIndexOf('/');
  const above = wayInto(root, known, spelled.slice(0, Math.max(cut, 0)));
  const end = above && goOn(root, above, ['.', spelled.slice(cut + 1)], true);
  if (!end || 'problem' in end) return undefined;
  const links = end.trail.slice(above.trail.length).filter(({ node }) => node.type === 'symlink').length;
  const way = { folder: end.path, trail: end.trail, links: above.links + links };
  known.set(spelled, way);
  return way;
}

/** `pending` holds the names that are still to come, the next one last. */
function goOn<N extends Node>(
  root: Root<N>,
  way: Way,
  pending: string[],
  followLast: boolean,
): Resolution<N> | DeadEnd {
  const trail = way.trail.slice();
  let { folder, links } = way;

  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    if (name === '' || name === '.') continue;
    if (name === '..') {
      folder = parentOf(folder);
      continue;
    }
    const path = childOf(folder, name);
    const node = root.lookup(path);
    if (!node) return { problem: describeAbsence.bind(null, root, path, links) };
    if (pending.length === 0 && (node.type !== 'symlink' || !followLast)) return { path, node, trail };

    trail.push({ path, node });
    if (node.type === 'directory') {
      folder = path;
    } else if (node.type === 'symlink') {
      if (++links > MAX_LINKS) return { problem: () => `too many levels of symbolic links (a loop through ${path})` };
      if (node.target.startsWith('/')) folder = TOP;
      pending.push(...node.target.split('/').reverse());
    } else {
      return { problem: () => `${path} is not a folder` };
    }
  }
  const node = root.lookup(folder);
  return node ? { path: folder, node, trail } : { problem: () => 'no such file or directory' };
}

function describeAbsence(root: Root, path: ImagePath, links: number): string {
  const parent = root.lookup(parentOf(path));
  const uid = process.geteuid?.() ?? 0;
  if (root.folder && uid !== 0 && parent && parent.uid !== uid && !(parent.mode & 0o001)) {
    return `permission denied on ${parentOf(path)}`;
  }
  return links > 0 ? `no such file or directory (links lead to ${path})` : 'no such file or directory';
}
