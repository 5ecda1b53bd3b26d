import type { Package } from '../../packages/package.js';
import { type ImagePath, nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import { execChain, imageOverSource, onPath } from '../evidence/files.js';
import { isCommand, isPublicLibrary } from '../layout.js';
import { commandsOf } from '../packages/contents.js';
import { homeOf } from '../packages/home.js';
import { isKin } from '../packages/kin.js';
import { isInterpreterPackage } from '../packages/kinds.js';
import type { Command, Context, Grounds, Need, Target } from '../rule.js';

/**
 * Their commands' names are plain words too (`test`, `sort`), or they are depended on only to install and start a service,
 * or to show the manual, which an image does not have.
 */
const SYSTEM_TOOLS =
  /^(coreutils|busybox|util-linux$|libc-bin|bash|debianutils|systemd|sysvinit|init|openrc|debconf|ucf|adduser|passwd|shadow|login|man-db)/;
const BASIC_TOOLS = ['diff', 'grep', 'gzip', 'find', 'sort'];

/**
 * The commands that a program might run: those of the packages that it depends on, and of those from its own source
 * that it recommends. Its text then shows which of them it does.
 */
export function relatedCommands(context: Context, target: Target): string[] {
  const { source, database } = context;
  const folder = parentOf(target.path);
  const isPrivate = nameOf(folder) === 'bin' && !isCommand(target.path);
  if (!target.owner) return isPrivate ? listFolder(source, folder).map((name) => `${folder}/${name}`) : [];

  const home = homeOf(context, target);
  const family = new Set(home);
  for (const pkg of family) {
    for (const next of database.satisfying([...pkg.depends, ...pkg.recommends], pkg))
      if (next.source === target.owner.source) family.add(next);
  }
  const dependencies = [...home].flatMap((pkg) => database.satisfying(pkg.depends, pkg));
  const packages = new Set([...family, ...dependencies.filter(({ essential }) => !essential)]);
  const beside = isPrivate ? [...family].flatMap((pkg) => database.filesOf(pkg)) : [];
  return [
    ...[...packages].flatMap((pkg) => (SYSTEM_TOOLS.test(pkg.name) ? [] : commandsOf(database, pkg))),
    ...beside.filter((path) => parentOf(path) === folder),
  ];
}

/** No package depends on what every system has, but a front end is called after the tool behind it: wdiff, colordiff. */
export function basicToolsBehind(context: Context, { path, owner }: Target): string[] {
  const name = nameOf(path);
  const tools = owner && !owner.essential ? BASIC_TOOLS.filter((tool) => name !== tool && name.includes(tool)) : [];
  return tools.flatMap((tool) => onPath(context, tool) ?? []);
}

/** The command of that name, if it is a compiled one that every system has. */
export function basicTool(context: Context, name: string): string | undefined {
  const path = onPath(context, name);
  const [file, ...interpreters] = path ? execChain(context, path) : [];
  const pkg = file && interpreters.length === 0 && context.database.ownerOf(file.path);
  return pkg && isAlwaysThere(pkg) && !isInterpreterPackage(pkg) ? path : undefined;
}

/** The commands of the other sources' packages that its own depend on directly. */
export function dependencyCommands(context: Context, target: Target): ImagePath[] {
  const { database } = context;
  return [...homeOf(context, target)]
    .flatMap((pkg) => database.satisfying(pkg.depends, pkg))
    .flatMap((pkg) => standingFor(context, pkg))
    .filter((pkg) => !pkg.essential && pkg.source !== target.owner?.source && !SYSTEM_TOOLS.test(pkg.name))
    .flatMap((pkg) => (isInterpreterPackage(pkg) ? [] : commandsOf(database, pkg)));
}

/** A package with nothing in it, as gnupg is, stands for those of its source that it depends on. */
function standingFor({ database }: Context, pkg: Package): Package[] {
  if (database.filesOf(pkg).some((path) => isCommand(path) || isPublicLibrary(path))) return [pkg];
  return database.satisfying(pkg.depends, pkg).filter(({ source }) => source === pkg.source);
}

/**
 * A need for each of these that can be run. Debian's packages depend on all that they cannot do without. So a command
 * that is only recommended is a guess, and one that merely happens to be installed stays out.
 */
export function runBy(
  context: Context,
  caller: Target,
  paths: readonly string[],
  grounds: Partial<Grounds & Pick<Command, 'isMatch'>> = {},
): Need[] {
  const evidence = 'run by it';
  return [...new Set([...paths, ...paths.flatMap((path) => aliasOnPath(context, path))])].flatMap(
    (command): Need | [] => {
      const file = resolveFile(imageOverSource(context, command), command);
      if (command === caller.path || !file || !(file.node.mode & 0o111)) return [];
      const pkg =
        caller.owner?.format === 'deb' && !context.tree.lookup(file.path) && context.database.ownerOf(file.path);
      if (!pkg || isAlwaysThere(pkg) || pkg.source === caller.owner?.source || isKin(context, caller, pkg))
        return { command, confidence: 'likely', evidence, ...grounds };
      const recommended = [...homeOf(context, caller)].flatMap(({ recommends }) => recommends.flat());
      return [pkg.name, ...pkg.provides].some((name) => recommended.includes(name))
        ? { command, evidence, ...grounds, confidence: 'guess' }
        : { omitted: [command], evidence };
    },
  );
}

/** A command in a private bin folder may be started by its bare name, through a link. */
function aliasOnPath(context: Context, path: string): string | [] {
  const alias = !isCommand(path) && path.endsWith(`/bin/${nameOf(path)}`) && onPath(context, nameOf(path));
  return alias && resolveFile(context.source, alias)?.path === path ? alias : [];
}

/** The essential packages depend on an awk, so no other package has to. */
function isAlwaysThere({ essential, provides }: Package): boolean {
  return essential || provides.includes('awk');
}
