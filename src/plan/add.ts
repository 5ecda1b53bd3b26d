import { followExec } from '../loader/exec.js';
import { search } from '../loader/search.js';
import { type ImagePath, isWithin } from '../root/paths.js';
import { isInPseudoFolder, isKernelFile, isPseudoFolder } from '../root/pseudo.js';
import { type Located, resolve, resolveParents } from '../root/resolve.js';
import { describeNode } from '../root/root.js';
import { walk } from '../root/walk.js';
import { addClosureOf, addClosureOfChain, addObject } from './closure.js';
import { assertOutputOutside, copyNode, copyResolved } from './copy.js';
import type { BundledObject, Plan, Reason } from './plan.js';
import { admit } from './secrets.js';

// The ways into the plan for things of the source. Each keeps the links on the way, brings the closure of what it adds,
// and obeys --exclude and the secrets guard. A path that does not exist adds nothing.

export interface AddOptions {
  /** The user named this very path: credentials and missing libraries are then errors. */
  readonly named?: boolean;
  /** The file is only read: if it is a script, its interpreter does not come along. */
  readonly isData?: boolean;
  /** Files that are known to hold neither credentials nor machine code, and so need not be opened. */
  readonly isInert?: (file: Located) => boolean;
}

/** Adds a file, or a folder without its contents. Returns its real path if it is now in the image. */
export function addPath(
  plan: Plan,
  spelled: string,
  reason: Reason,
  { named = false, isData, isInert }: AddOptions = {},
): ImagePath | undefined {
  const itself = resolveParents(plan.source, spelled);
  if (!itself || plan.isExcluded(itself.path)) return undefined;
  if (itself.node.type !== 'symlink' && isKernelFile(itself.path)) {
    (named ? plan.job.warn : plan.job.info)(`left out ${itself.path}: the engine mounts its own /proc and /sys`);
    return undefined;
  }
  const target = itself.node.type === 'symlink' ? resolve(plan.source, spelled) : itself;
  // A link that dangles here, or leads to what the engine mounts, may well work in a container.
  if (!target || (isInPseudoFolder(target.path) && !isInPseudoFolder(itself.path))) {
    return admit(plan, itself, named) ? copyResolved(plan, itself, reason) : undefined;
  }

  const { path, node } = target;
  if (node.type === 'special') {
    (named ? plan.job.warn : plan.job.info)(`left out ${path}: it is ${describeNode(node)}`);
    return undefined;
  }
  if (plan.isExcluded(path)) return undefined;
  if (itself === target && isInert?.(target)) return copyResolved(plan, target, reason);
  const isNew = plan.tree.lookup(path)?.origin !== path;
  const approach = { isUsed: reason.kind === 'traced', link: itself.path };
  if (itself !== target && !admit(plan, itself, named)) return undefined;
  if (isNew && !admit(plan, target, named, approach)) return undefined;
  const placed = copyResolved(plan, target, reason);
  if (placed && isNew && node.type === 'file' && plan.tree.lookup(placed)?.origin === path) {
    addClosureOf(plan, { ...target, node }, spelled, reason, { required: named, isData });
  }
  return placed;
}

/**
 * Adds a file, or a folder with all that `wanted` accepts below it. A link brings its target; if that is a folder
 * elsewhere, it comes whole too, unless it holds the link.
 */
export async function addTree(
  plan: Plan,
  spelled: string,
  reason: Reason,
  options: AddOptions & { readonly wanted?: (found: Located) => boolean } = {},
): Promise<ImagePath | undefined> {
  const placed = addPath(plan, spelled, reason, options);
  const top = resolve(plan.source, spelled);
  if (!placed || top?.node.type !== 'directory') return placed;

  const folders = [top.path];
  const enter = (found: Located) =>
    !plan.isExcluded(found.path) &&
    !isPseudoFolder(found.path) &&
    (options.wanted?.(found) ?? true) &&
    (found.node.type !== 'directory' || admit(plan, found, false));

  for (const folder of folders) {
    if (isPseudoFolder(folder)) continue;
    assertOutputOutside(plan, plan.source, folder);
    for (const found of walk(plan.source, folder, enter)) {
      await plan.job.checkpoint();
      if (found.node.type === 'directory') {
        copyNode(plan, found, reason);
        continue;
      }
      const added = addPath(plan, found.path, reason, { isInert: options.isInert });
      const target = added && found.node.type === 'symlink' ? resolve(plan.source, found.path) : undefined;
      if (target?.node.type !== 'directory' || isWithin(found.path, target.path) || isInPseudoFolder(target.path))
        continue;
      if (!folders.some((each) => isWithin(target.path, each)) && enter(target)) folders.push(target.path);
    }
  }
  return placed;
}

/** Adds a program that will be run, with its interpreters. Unlike `addPath`, it throws if that cannot work. */
export function addExecutable(plan: Plan, spelled: string, reason: Reason): BundledObject {
  const chain = followExec(plan.environment, spelled);
  const [file] = chain;
  if (admit(plan, file, true)) copyResolved(plan, file, reason);
  return addClosureOfChain(plan, chain, reason);
}

/** Adds the library that `dlopen(name)` would find when called from `caller`. Returns it, if there is one. */
export function addLibrary(plan: Plan, name: string, caller: BundledObject, reason: Reason): BundledObject | undefined {
  const { map, loaded } = caller;
  if (!map.loader) return undefined;
  let added: BundledObject | undefined;
  for (const { found, via, cpuSpecific } of search(map.loader, map.environment, name, loaded).hits) {
    if (!copyResolved(plan, found, reason)) continue;
    added = plan.objects.get(found.path) ?? addObject(plan, found, { ...reason, by: caller.path }, { required: false });
    plan.searches.push({ need: { name, via, object: added.loaded, found, cpuSpecific }, map });
  }
  return added;
}
