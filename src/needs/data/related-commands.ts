import type { Package } from '../../packages/package.js';
import { nameOf, parentOf } from '../../root/paths.js';
import { listFolder } from '../../root/resolve.js';
import type { Context } from '../context.js';
import { commandsOf, contentsOf } from './contents.js';
import { isCommand, isModule } from './layout.js';
import type { Subject } from './subject.js';

// The commands that a program might run, going by its packages. Its text then shows which of them it does.

/** A program's own packages, the one that owns it first. A program from no package has none. */
export type Home = ReadonlySet<Package>;

/** Their commands' names are plain words too (`test`, `sort`), or they are depended on only to install and start a service. */
const SYSTEM_TOOLS =
  /^(coreutils|busybox|util-linux$|libc-bin|bash|debianutils|systemd|sysvinit|init|openrc|debconf|ucf|adduser|passwd|shadow|login)/;

/** The commands of the packages that it depends on, and of those from its own source that it recommends. */
export function relatedCommands({ plan, database }: Context, subject: Subject, home: Home): string[] {
  const [owner] = home;
  const folder = parentOf(subject.path);
  const isPrivate = nameOf(folder) === 'bin' && !isCommand(subject.path);
  if (!owner) return isPrivate ? listFolder(plan.source, folder).map((name) => `${folder}/${name}`) : [];

  const family = new Set(home);
  for (const pkg of family) {
    for (const next of database.satisfying([...pkg.depends, ...pkg.recommends], pkg)) {
      if (next.source === owner.source) family.add(next);
    }
  }
  const dependencies = [...home]
    .flatMap((pkg) => database.satisfying(pkg.depends, pkg))
    .filter(({ essential }) => !essential);
  const packages = [...new Set([...family, ...dependencies])].filter(({ name }) => !SYSTEM_TOOLS.test(name));
  const beside = isPrivate
    ? [...family].flatMap((pkg) => database.filesOf(pkg)).filter((path) => parentOf(path) === folder)
    : [];
  return [...packages.flatMap((pkg) => commandsOf(database, pkg)), ...beside];
}

/** The files of its own packages, other than modules, that came as its data. */
export function ownDataOf({ plan, database }: Context, home: Home): string[] {
  const units = [...home].flatMap((pkg) => [...contentsOf(database, pkg).units]);
  return units
    .flatMap(([unit, files]) => (isModule(unit) ? [] : files))
    .filter((path) => plan.tree.lookup(path)?.reason.rule === 'data');
}

/** One script with many names, such as pg_wrapper, starts the program of that name from a package that depends on its own. */
export function namesakesOf({ database }: Context, script: Subject, [owner]: Home): string[] {
  const name = nameOf(script.spelled);
  if (!owner || name === nameOf(script.path)) return [];
  const dependants = database.packages.filter(({ depends }) => depends.flat().includes(owner.name));
  return dependants
    .flatMap((pkg) => database.filesOf(pkg))
    .filter((path) => path.endsWith(`/bin/${name}`) && !isCommand(path));
}
