import { BundleError } from '../core/error.js';
import { listSome } from '../core/wording.js';
import { childOf, fromFolder, type ImagePath, imagePath, nameOf, parentOf, TOP } from '../root/paths.js';
import { haveSameBytes } from '../root/read.js';
import { type Located, realPathToBe, resolve, resolveFile, resolveFolder } from '../root/resolve.js';
import { describeNode, type Node, newDirectory, newLink, type Root } from '../root/root.js';
import { remove, replace } from './place.js';
import { describeReason, type Entry, entriesOf, imageOf, type Plan, type Reason } from './plan.js';

/** These are one build, and a process that mixes two builds crashes. */
const LIBC = /^(libc\.so(\.\d+)?|libc-[\d.]+\.so|libc\.musl-.*|ld-(linux|musl|\d).*\.so.*|ld(64)?\.so\.\d)$/;

/**
 * Rearranges the plan so that it can lie over its base without breaking it: a layer's folder would replace the base's
 * link, and a layer's link would hide the base's folder.
 */
export function settle(plan: Plan): void {
  const { base } = plan;
  if (!base) return;
  const entries = entriesOf(plan);
  remove(plan, TOP);
  const moved = new Map([[TOP, TOP]]);
  const bridges: Located<Entry>[] = [];
  const replaced: string[] = [];

  for (const { path: planned, node } of entries) {
    const path = childOf(moved.get(parentOf(planned)) ?? TOP, nameOf(planned));
    if (node.type === 'directory') {
      moved.set(planned, settleFolder(plan, base, path, node));
      continue;
    }
    const entry = path === planned ? node : retargeted(planned, node);
    const theirs = resolve(base, path);
    if (theirs?.node.type === 'directory') {
      if (entry.type !== 'symlink') throw clash(path, entry, theirs.node);
      bridges.push({ path, node: entry });
    } else if (theirs && entry.origin && entry.reason.kind === 'system' && !plan.objects.has(entry.origin)) {
      plan.job.debug(`keeping the base's ${path}`);
    } else if (entry.type === 'file' || !plan.tree.lookup(path)) {
      // Where /bin/x links to /usr/bin/x and the base makes them one path, the file is the one to keep.
      replace(plan, path, entry);
      if (entry.origin && theirs) replaced.push(path);
    }
  }
  for (const { path, node } of bridges) {
    if (node.type === 'symlink')
      bridge(plan, base, path, imagePath(fromFolder(parentOf(path), node.target)), node.reason);
  }
  const changed = replaced.filter((path) => differs(imageOf(plan), path, base, path));
  for (const path of changed) assertNotLibc(path);
  if (changed.length > 0) plan.job.warn(`replacing what was already at ${listSome(changed)}`);
}

/** Takes out of the plan what the base has already, and folders that this leaves with nothing to hold. */
export function dropWhatBaseHas(plan: Plan, base: Root): void {
  for (const { path, node } of entriesOf(plan).reverse()) {
    const theirs = resolveFolder(base, parentOf(path)) === parentOf(path) ? base.lookup(path) : undefined;
    if (theirs && isIdentical(node, theirs) && plan.tree.list(path).length === 0) remove(plan, path);
  }
}

/** Returns where the folder really is. One that the base has keeps the base's mode and owner. */
function settleFolder(plan: Plan, base: Root, spelled: ImagePath, entry: Entry): ImagePath {
  const path = realPathToBe(imageOf(plan), spelled);
  const existing = path && imageOf(plan).lookup(path);
  if (path === undefined || (existing && existing.type !== 'directory')) throw clash(spelled, entry, existing);
  if (plan.tree.lookup(path)) return path;
  if (!plan.tree.lookup(parentOf(path))) {
    settleFolder(plan, base, parentOf(path), { ...newDirectory(), reason: entry.reason });
  }
  replace(plan, path, existing ? { ...existing, reason: entry.reason } : entry);
  return path;
}

/** We wanted `link` to lead to `target`, but the base has a folder there. So each thing in `target` gets a link. */
function bridge(plan: Plan, base: Root, link: ImagePath, target: ImagePath, reason: Reason): void {
  const image = imageOf(plan);
  const [from, to] = [resolveFolder(image, link), resolveFolder(image, target)];
  if (!from || !to || from === to) return;
  for (const name of plan.tree.list(to)) {
    const [near, far] = [childOf(from, name), childOf(to, name)];
    if (!image.lookup(near)) {
      settleFolder(plan, base, from, { ...newDirectory(), reason });
      replace(plan, near, { ...newLink(far), reason });
    } else if (resolveFolder(image, near)) {
      bridge(plan, base, near, far, reason);
    } else if (differs(image, far, base, near)) {
      assertNotLibc(near);
    }
  }
}

function retargeted(planned: ImagePath, entry: Entry): Entry {
  const climbs = entry.type === 'symlink' && entry.target.startsWith('..');
  return climbs ? { ...entry, target: imagePath(fromFolder(parentOf(planned), entry.target)) } : entry;
}

function differs(image: Root, ours: string, base: Root, theirs: string): boolean {
  const [a, b] = [resolveFile(image, ours), resolveFile(base, theirs)];
  return a !== undefined && b !== undefined && !haveSameBytes(a.node, b.node);
}

function isIdentical(ours: Entry, theirs: Node): boolean {
  if (ours.type === 'symlink') return theirs.type === 'symlink' && ours.target === theirs.target;
  if (ours.mode !== theirs.mode || ours.uid !== theirs.uid || ours.gid !== theirs.gid) return false;
  if (ours.type === 'directory') return theirs.type === 'directory';
  return theirs.type === 'file' && !ours.capabilities && haveSameBytes(ours, theirs);
}

function assertNotLibc(path: string): void {
  if (!LIBC.test(nameOf(path))) return;
  throw new BundleError('CONFLICT', `cannot put our libc at ${path}: a different libc is already there`, {
    hint: 'its programs would break; bundle on the same release that it came from, or start from nothing',
  });
}

function clash(path: ImagePath, ours: Entry, theirs: Node | undefined): BundleError {
  const there = theirs ? describeNode(theirs) : 'a link that leads nowhere';
  return new BundleError('CONFLICT', `cannot put ${describeNode(ours)} at ${path}: there is ${there} already`, {
    details: [`wanted for ${describeReason(ours.reason)}`],
  });
}
