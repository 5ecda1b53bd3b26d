import { BundleError } from '../core/error.js';
import { type ImagePath, isWithin, onHost } from '../root/paths.js';
import type { Located, Resolution } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { place } from './place.js';
import type { Plan, Reason } from './plan.js';

/** Trails share the steps that they begin with, so a step that has been copied stands for all those before it. */
const copiedInto = new WeakMap<Located, Plan['tree']>();

/** Takes something of the source to the same path in the image, with every folder and link on the way to it. */
export function copyResolved(plan: Plan, resolved: Resolution, reason: Reason): ImagePath | undefined {
  if (plan.isExcluded(resolved.path)) return undefined;
  const { trail } = resolved;
  const done = trail.findLastIndex((step) => copiedInto.get(step) === plan.tree && plan.tree.lookup(step.path));
  for (const step of trail.slice(done + 1)) {
    copyNode(plan, step, reason);
    copiedInto.set(step, plan.tree);
  }
  return copyNode(plan, resolved, reason);
}

/** Takes one node of the source to the same path in the image. */
export function copyNode(plan: Plan, { path, node }: Located, reason: Reason): ImagePath | undefined {
  if (node.type === 'special') return undefined;
  const existing = plan.tree.lookup(path);
  if (existing?.origin === path || existing === node) return path;
  if (node.type === 'file' && plan.output && 'path' in node.content && isWithin(node.content.path, plan.output)) {
    throw new BundleError('BAD_OUTPUT', `cannot write to ${plan.output}: ${path} is being copied from inside it`, {
      hint: 'choose an output folder elsewhere',
    });
  }
  return place(plan, path, node, reason, path);
}

/** Throws if copying the whole of `folder` would take the output with it. */
export function assertOutputOutside(plan: Plan, root: Root, folder: ImagePath): void {
  if (!plan.output || !root.folder || !isWithin(plan.output, onHost(root.folder, folder))) return;
  throw new BundleError(
    'BAD_OUTPUT',
    `cannot write to ${plan.output}: it lies inside ${folder}, which is being copied`,
    {
      hint: 'choose an output folder elsewhere',
    },
  );
}
