import type { Package } from '../../packages/package.js';
import { nameOf, parentOf } from '../../root/paths.js';
import { isCommand, isModule } from '../layout.js';
import type { Context, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { dependenciesOf } from './kinds.js';

/** A program's own packages, the one that owns it first. A program from no package has none. */
export type Home = ReadonlySet<Package>;

const homes = new WeakMap<Target, Home>();

/** The packages that hold its code, and those from the same source that they depend on. */
export function homeOf(context: Context, target: Target): Home {
  const known = homes.get(target);
  if (known) return known;
  const home = new Set(codePackagesOf(context, target));
  for (const pkg of home) {
    for (const next of dependenciesOf(context, pkg)) if (next.source === target.owner?.source) home.add(next);
  }
  homes.set(target, home);
  return home;
}

/** The owners of a program, of its own libraries and of the links to it: redis-server is a link to another package's program. */
export function codePackagesOf(context: Context, target: Target): Package[] {
  const { owner, ownLibraries } = target;
  if (!owner) return [];
  const linkOwners = linkOwnersOf(context, target).filter(({ source }) => source === owner.source);
  return [owner, ...linkOwners, ...ownLibraries.flatMap(({ path }) => context.database.ownerOf(path) ?? [])];
}

/** The owners of the links by which it was reached. Only a package that depends on the program's, or is named like the link, is asked. */
export function linkOwnersOf({ database }: Context, { owner, trail }: Target): Package[] {
  const links = trail.filter(({ path, node }) => node.type === 'symlink' && isCommand(path));
  if (owner && !owner.essential && links.some(({ path }) => !database.likelyOwnerOf(path)))
    for (const pkg of database.dependantsOf(owner))
      if (pkg.mayList?.(links.map(({ path }) => `/${nameOf(path)}\n`)) !== false) database.filesOf(pkg);
  return trail
    .filter(({ path, node }) => node.type === 'symlink' && parentOf(path) !== '/')
    .flatMap(({ path }) => database.likelyOwnerOf(path) ?? []);
}

/** The files of its own packages, other than modules, that came as its data. */
export function ownDataOf({ tree, database }: Context, home: Home): string[] {
  const units = [...home].flatMap((pkg) => [...contentsOf(database, pkg).units]);
  return units
    .flatMap(([unit, files]) => (isModule(unit) ? [] : files))
    .filter((path) => tree.lookup(path)?.reason.kind === 'data');
}
