import { BundleError } from '../core/error.js';
import { childOf, type ImagePath, imagePath, nameOf, parentOf, TOP } from '../root/paths.js';
import { haveSameBytes } from '../root/read.js';
import { realPathToBe, whyUnresolved } from '../root/resolve.js';
import {
  type DirectoryNode,
  describeNode,
  extended,
  type FileNode,
  type LinkNode,
  newDirectory,
} from '../root/root.js';
import type { Tree } from '../root/tree.js';
import { walk } from '../root/walk.js';
import { describeReason, type Entry, type Plan, type Reason } from './plan.js';

/**
 * Puts a node at a path of the image, through any links among its parents, and returns its real path; or nothing if
 * `--exclude` keeps it out. The same thing twice is fine. Two different things are an error, except that what the user
 * put there with `--add` or `--install-to` stays.
 */
export function place(
  plan: Plan,
  spelled: string,
  node: FileNode | DirectoryNode | LinkNode,
  reason: Reason,
  origin?: ImagePath,
): ImagePath | undefined {
  return placeEntry(plan, imagePath(spelled), extended(node, { reason, origin }));
}

/** `mkdir -p`. Returns the folder's real path, or nothing if it is excluded. */
export function placeFolders(plan: Plan, spelled: ImagePath, reason: Reason): ImagePath | undefined {
  if (plan.tree.lookup(spelled)?.type === 'directory') return spelled;
  const path = realPathToBe(plan.tree, spelled);
  const existing = path && plan.tree.lookup(path);
  if (path === undefined || (existing && existing.type !== 'directory')) {
    const cause = existing
      ? `${path} is ${describeNode(existing)} (${describeReason(existing.reason)})`
      : whyUnresolved(plan.tree, spelled);
    throw new BundleError('CONFLICT', `cannot make the folder ${spelled} for ${describeReason(reason)}: ${cause}`);
  }
  return existing ? path : placeEntry(plan, path, { ...newDirectory(), reason, implied: true });
}

type Facts = Omit<FileNode, 'type'> & Pick<Entry, 'package' | 'implied' | 'reason'>;

/** Changes the mode, owner, bytes or other facts of an entry that is there. `path` is its real path. */
export function amend(plan: Plan, path: ImagePath, changes: Partial<Facts>): void {
  const entry = plan.tree.lookup(path);
  if (entry) writable(plan).set(path, extended(entry, changes));
}

/** Puts an entry at a real path whose folder exists, whatever was there. It is for rearranging what was placed before. */
export function replace(plan: Plan, path: ImagePath, entry: Entry): void {
  writable(plan).set(path, entry);
}

/** Takes an entry out, with all that lies below it. */
export function remove(plan: Plan, path: ImagePath): void {
  writable(plan).delete(path);
}

function writable({ tree }: Plan): Tree<Entry> {
  return tree as Tree<Entry>;
}

function placeEntry(plan: Plan, spelled: ImagePath, entry: Entry): ImagePath | undefined {
  if (plan.isExcluded(spelled)) return undefined;
  const folder = placeFolders(plan, parentOf(spelled), entry.reason);
  if (folder === undefined) return undefined;
  const path = spelled === TOP ? TOP : childOf(folder, nameOf(spelled));
  if (path !== spelled && plan.isExcluded(path)) return undefined;

  const existing = plan.tree.lookup(path);
  if (!existing || (existing.implied && entry.type === 'directory' && !entry.implied)) {
    writable(plan).set(path, entry);
  } else if (existing.type === 'symlink' && entry.type === 'directory') {
    return placeFolders(plan, path, entry.reason);
  } else if (
    existing.type === 'directory' &&
    entry.type === 'symlink' &&
    entry.origin === path &&
    existing.origin !== path
  ) {
    moveThroughLink(plan, path, entry);
  } else if (!isSame(existing, entry) && (!isUsersChoice(existing) || isUsersChoice(entry))) {
    throw new BundleError('CONFLICT', `cannot put two different things at ${path}`, {
      details: [existing, entry].map((each) => `${describeNode(each)}, from ${describeReason(each.reason)}`),
      hint: 'give one of them another path',
    });
  }
  return path;
}

/** We made a folder, say /bin for --install-to, and now the source's link of that name is needed. Both can hold. */
function moveThroughLink(plan: Plan, path: ImagePath, link: Entry): void {
  const contents = [...walk(plan.tree, path)];
  writable(plan).set(path, link);
  placeFolders(plan, path, link.reason);
  for (const each of contents) placeEntry(plan, each.path, each.node);
}

function isUsersChoice({ reason }: Entry): boolean {
  return reason.kind === 'added' || reason.kind === 'installed';
}

function isSame(a: Entry, b: Entry): boolean {
  if (a.type === 'file' && b.type === 'file') return a.content === b.content || haveSameBytes(a, b);
  if (a.type === 'symlink' && b.type === 'symlink') return a.target === b.target;
  return a.type === b.type;
}
