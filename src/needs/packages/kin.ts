import type { Package } from '../../packages/package.js';
import { isCalledAfter } from '../evidence/naming.js';
import type { Context, Target } from '../rule.js';
import { homeOf, linkOwnersOf } from './home.js';
import { hasCompiledCommands, isForDevelopers, isOneOfMany } from './kinds.js';

// The packages around a program's own. A bundle should depend on these, and not on whatever else is installed.

/** `tinyproxy-bin` has the program, and `tinyproxy` its settings and its service. */
const BARE_PROGRAM = /-(bin|binaries|core|base|daemon)$/;

const fronts = new WeakMap<Target, Package[]>();
const kin = new WeakMap<Target, Set<Package>>();

/** The packages that depend on the program's in order to set it up or to give it data, and not to run another program. */
export function frontsOf(context: Context, target: Target): Package[] {
  const { owner } = target;
  if (!owner || owner.essential || target.kind === 'library' || target.kind === 'elf') return [];
  const isFront = (pkg: Package) =>
    linkOwnersOf(context, target).includes(pkg) ||
    pkg.name === owner.name.replace(BARE_PROGRAM, '') ||
    (!isOneOfMany(context, target) &&
      (pkg.source === owner.source || isCalledAfter(pkg.name, [owner.name])) &&
      !isForDevelopers(pkg) &&
      !hasCompiledCommands(context, pkg));
  const found =
    fronts.get(target) ??
    context.database.dependantsOf(owner).filter((pkg) => !homeOf(context, target).has(pkg) && isFront(pkg));
  fronts.set(target, found);
  return found;
}

/** Whether a package is there wherever the program is: it is one of its own, or they depend on it at any depth. */
export function isKin(context: Context, target: Target, pkg: Package): boolean {
  if (homeOf(context, target).has(pkg)) return true;
  const known = kin.get(target);
  if (known) return known.has(pkg);
  const found = new Set([...homeOf(context, target), ...linkOwnersOf(context, target)]);
  for (const each of found) for (const next of context.database.satisfying(each.depends, each)) found.add(next);
  kin.set(target, found);
  return found.has(pkg);
}

/** Whether `pkg` depends on one of the program's own packages, by its name or by one that it provides. */
export function buildsOn(context: Context, target: Target, pkg: Package): boolean {
  const names = [...homeOf(context, target)].flatMap(({ name, provides }) => [name, ...provides]);
  return pkg.depends.flat().some((name) => names.includes(name));
}
