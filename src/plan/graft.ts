import { BundleError } from '../core/error.js';
import { hostRoot } from '../root/host-root.js';
import { childOf, fromFolder, hostPath, type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../root/paths.js';
import { isKernelFile, isPseudoFolder } from '../root/pseudo.js';
import { type Located, resolve, resolveFolder, whyUnresolved } from '../root/resolve.js';
import { describeNode, type Root } from '../root/root.js';
import { assertOutputOutside } from './copy.js';
import { addGraftClosures, adoptSourceLinks, type Graft } from './graft-closure.js';
import { place } from './place.js';
import { imageOf, type Plan } from './plan.js';
import { admit } from './secrets.js';

/** rsync's choices. A link is unsafe if it leads out of the folder being copied. */
export type LinkPolicy = 'preserve' | 'copy-unsafe' | 'skip-unsafe' | 'copy-all';

/** Folders on every system, whether or not the plan has them yet. */
const STANDARD_FOLDERS = /^\/(etc|home|opt|root|tmp|usr|var|(usr\/(local\/)?)?(s?bin|lib(64)?)|usr\/(local|share))$/;

/** `--add`: puts each file, or each folder's contents, at its destination, and then adds what they need there. */
export async function addGrafts(
  plan: Plan,
  pairs: readonly (readonly [string, string])[],
  links: LinkPolicy = 'preserve',
): Promise<void> {
  const all: Graft[] = [];
  for (const [spelled, destination] of pairs) {
    const { root, top } = locate(plan, spelled);
    const intoFolder = top.node.type === 'file' && isFolder(plan, destination);
    const to = imagePath(destination, intoFolder ? nameOf(spelled) : '');
    if (top.node.type === 'directory') assertOutputOutside(plan, root, top.path);

    const grafts = admit(plan, top, true, { root, to }) ? [{ from: top, to, named: true }] : [];
    if (top.node.type === 'directory') await collect({ plan, root, links, grafts }, [top.path], top.path, to);
    adoptSourceLinks(plan, grafts);
    const reason = { rule: '--add', detail: spelled, kind: 'added' } as const;
    for (const graft of grafts) {
      const { node, path } = graft.from;
      if (node.type === 'special') continue;
      if (place(plan, graft.to, node, reason, root === plan.source ? path : undefined)) all.push(graft);
    }
  }
  await addGraftClosures(plan, all);
}

function isFolder(plan: Plan, destination: string): boolean {
  const path = imagePath(destination);
  return destination.endsWith('/') || STANDARD_FOLDERS.test(path) || resolveFolder(imageOf(plan), path) !== undefined;
}

/** A file of this machine; under `--root`, an absolute path is tried there first. */
function locate(plan: Plan, spelled: string): { root: Root; top: Located } {
  const { source } = plan;
  const machine = source.folder === '/' ? source : hostRoot();
  const path = fromFolder(hostPath('.'), spelled);
  const root = spelled.startsWith('/') && source.folder && resolve(source, path) ? source : machine;
  const top = spelled === '' ? undefined : resolve(root, path);
  if (!top) throw new BundleError('NOT_FOUND', `cannot add ${spelled}: ${whyUnresolved(root, path)}`);
  if (top.node.type === 'special') {
    throw new BundleError('BAD_INPUT', `cannot add ${spelled}: it is ${describeNode(top.node)}`);
  }
  if (isKernelFile(top.path)) {
    throw new BundleError('BAD_INPUT', `cannot add ${spelled}: the kernel makes it up as it is read`, {
      hint: 'save its content to a file, and add that',
    });
  }
  return { root, top };
}

interface Collection {
  readonly plan: Plan;
  readonly root: Root;
  readonly links: LinkPolicy;
  readonly grafts: Graft[];
}

/** `open` holds the folders that we are in the middle of, the one that was named first. */
async function collect(collection: Collection, open: ImagePath[], folder: ImagePath, to: ImagePath): Promise<void> {
  const { plan, root, grafts } = collection;
  for (const name of isPseudoFolder(folder) ? [] : root.list(folder)) {
    await plan.job.checkpoint();
    const node = root.lookup(childOf(folder, name));
    if (!node || plan.isExcluded(childOf(to, name))) continue;
    const from = applyPolicy(collection, open, { path: childOf(folder, name), node });
    if (from?.node.type === 'special') plan.job.warn(`left out ${from.path}: it is ${describeNode(from.node)}`);
    if (!from || from.node.type === 'special') continue;
    if (!admit(plan, from, false, { root, link: childOf(folder, name), to: childOf(to, name) })) continue;
    grafts.push({ from, to: childOf(to, name), named: false });
    if (from.node.type === 'directory') await collect(collection, [...open, from.path], from.path, childOf(to, name));
  }
}

function applyPolicy({ plan, root, links }: Collection, open: ImagePath[], found: Located): Located | undefined {
  if (found.node.type !== 'symlink') return found;
  const { target } = found.node;
  const isUnsafe = target.startsWith('/') || !isWithin(imagePath(parentOf(found.path), target), open[0] ?? '/');
  if (links === 'preserve' || (links !== 'copy-all' && !isUnsafe)) return found;
  if (links === 'skip-unsafe') return undefined;

  const resolved = resolve(root, found.path);
  if (resolved && isKernelFile(resolved.path)) return found;
  const loops = resolved && open.some((folder) => isWithin(folder, resolved.path));
  if (resolved && !loops) {
    if (resolved.node.type === 'directory') assertOutputOutside(plan, root, resolved.path);
    return resolved;
  }
  plan.job.warn(
    `left out the link ${found.path}: ${loops ? 'it leads to a folder that holds it' : 'it leads nowhere'}`,
  );
  return undefined;
}
