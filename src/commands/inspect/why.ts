import { BundleError } from '../../core/error.js';
import { nearest } from '../../core/wording.js';
import { ancestryOf, ownReasonOf } from '../../output/causes.js';
import { entriesOf, type Plan } from '../../plan/plan.js';
import { imagePath, nameOf } from '../../root/paths.js';
import { resolve, resolveParents } from '../../root/resolve.js';

/** A file with its reason, then the file that asked for it with its own, and so on. */
export type Chain = readonly { readonly path: string; readonly size: number; readonly reason: string }[];

/** `--why`: the chain of each entry that `wanted` stands for. A link stands for what it leads to. */
export function chainsIn(plan: Plan, wanted: string): Chain[] {
  const entries = entriesOf(plan);
  const spelled = wanted.startsWith('/')
    ? [wanted]
    : entries.map(({ path }) => path).filter((path) => isNamed(path, wanted));
  const found = spelled.flatMap((path) => resolve(plan.tree, path) ?? resolveParents(plan.tree, path) ?? []);
  if (found.length === 0) throw notThere(wanted, entries, 'the bundle would have');
  const { chainOf } = ancestryOf(plan);
  return [...new Map(found.map((entry) => [entry.path, entry])).values()].map((entry) =>
    chainOf(entry).map((step) => ({
      path: step.path,
      size: step.node.type === 'file' ? step.node.size : 0,
      reason: ownReasonOf(step),
    })),
  );
}

/** Whether `wanted` is this whole path, or else its last names. */
export function isNamed(path: string, wanted: string): boolean {
  return wanted.startsWith('/') ? path === imagePath(wanted) : path.endsWith(imagePath(wanted));
}

export function notThere(wanted: string, files: readonly { path: string }[], holder: string): BundleError {
  const paths = files.map(({ path }) => path);
  const name = nameOf(wanted);
  const meant = paths.find((path) => nameOf(path).startsWith(name)) ?? nearest(name, paths.map(nameOf));
  return new BundleError('NOT_FOUND', `cannot say why ${wanted} is there: ${holder} no such file`, {
    hint: meant && `did you mean ${meant}?`,
  });
}
