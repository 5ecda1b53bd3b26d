import { decodeName } from '../../core/names.js';
import { DEFAULT_PATH, findCommand } from '../../loader/exec.js';
import type { Package } from '../../packages/package.js';
import { nameOf, parentOf } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import { type Context, importedBy } from '../context.js';
import { hasString, mentions, pathsIn } from '../text.js';
import { contentsOf } from './contents.js';
import { isCommand } from './layout.js';
import { commandsIn } from './shell-commands.js';
import { type Subject, tryExec } from './subject.js';

const SHELL = /^(busybox|(ba|da|a|m?k|z)?sh)$/;
const INTERPRETER = /^(python|perl|ruby|php|node|java|tclsh|lua)[\d.]*$/;
const STARTS_PROGRAMS = [
  'execv',
  'execve',
  'execvp',
  'execl',
  'execlp',
  'posix_spawn',
  'posix_spawnp',
  'system',
  'popen',
];
/** Every system has these, so that no package says that it depends on them. */
const COMPRESSORS = ['gzip', 'bzip2', 'xz'];
/** Their commands' names are plain words too (`test`, `sort`), or they are depended on only to install and start a service. */
const SYSTEM_TOOLS =
  /^(coreutils|busybox|util-linux|systemd|sysvinit|init|openrc|debconf|ucf|adduser|passwd|shadow|login)/;
/** A program that names this many of its package's commands is taken to run any of them. */
const DRIVES = 4;
const MAX_SCRIPT = 1024 * 1024;

/** The other commands that a program runs, as far as its text shows. `home` holds its own packages. */
export function helpersOf(context: Context, subject: Subject, home: ReadonlySet<Package>): string[] {
  const found = subject.interpreter
    ? [...helpersOfScript(context, subject, home), ...namesakesOf(context, subject, home)]
    : helpersOfProgram(context, subject, home);
  return found.filter(
    (path) => path !== subject.path && (resolveFile(context.plan.source, path)?.node.mode ?? 0) & 0o111,
  );
}

function helpersOfScript(context: Context, script: Subject, home: ReadonlySet<Package>): string[] {
  if (!SHELL.test(nameOf(script.object.path))) {
    // Another language's text is too full of words that happen to be commands, unless the package vouches for them.
    const isQuoted = (path: string) =>
      [`"${nameOf(path)}"`, `'${nameOf(path)}'`, `"${path}`, `'${path}`].some((words) => mentions(script, words));
    return relatedCommands(context, script, home).filter(isQuoted);
  }
  const named = commandsIn(decodeName(readHead(script.node, MAX_SCRIPT))).flatMap((word) =>
    word.startsWith('/') ? word : (onPath(context, word) ?? []),
  );
  // A wrapper often builds the path of what it wraps, which then ends in that name or stands in a variable.
  const wrapped = relatedCommands(context, script, home).filter(
    (path) => mentions(script, `/${nameOf(path)}"`) || mentions(script, `/${nameOf(path)} `),
  );
  return [
    ...named,
    ...wrapped,
    ...pathsIn(script, ['/usr/bin/', '/usr/sbin/']).filter(
      (path) => mentions(script, `=${path}`) || mentions(script, `="${path}`),
    ),
  ];
}

function helpersOfProgram(context: Context, subject: Subject, home: ReadonlySet<Package>): string[] {
  const { plan, database, switches } = context;
  const { object } = subject;
  const [owner] = home;
  if (SHELL.test(nameOf(object.path)) || !importedBy(object, STARTS_PROGRAMS)) return [];
  const isProgram = (path: string) => !INTERPRETER.test(nameOf(path)) && tryExec(plan, path).length === 1;
  const isOther = (path: string) => resolveFile(plan.source, path)?.path !== object.path;

  const named = relatedCommands(context, subject, home).filter(
    (path) => isProgram(path) && hasString(object, nameOf(path)),
  );
  // A driver such as groff reads the names of further stages from its data.
  const siblings: readonly string[] = owner ? contentsOf(database, owner).commands : [];
  const isDriver = named.filter((path) => siblings.includes(path) && isOther(path)).length >= DRIVES;
  const isArchiver = owner?.essential && COMPRESSORS.every((name) => mentions(object, `${name}\0`));
  const helpers = [
    ...named,
    ...(isDriver ? siblings.filter(isProgram) : []),
    ...(isArchiver ? COMPRESSORS.flatMap((name) => onPath(context, name) ?? []) : []),
  ];
  const usesShell = switches.shell !== 'off' && helpers.some(isOther) && hasString(object, '/bin/sh');
  return usesShell ? [...helpers, '/bin/sh'] : helpers;
}

/** The commands of the packages that it depends on, and of those from its own source that it recommends. */
function relatedCommands({ plan, database }: Context, subject: Subject, home: ReadonlySet<Package>): string[] {
  const [owner] = home;
  const folder = parentOf(subject.path);
  const isPrivate = nameOf(folder) === 'bin' && !isCommand(subject.path);
  if (!owner) return isPrivate ? listFolder(plan.source, folder).map((name) => `${folder}/${name}`) : [];

  const family = new Set(home);
  for (const pkg of family) {
    for (const next of database.satisfying([...pkg.depends, ...pkg.recommends], pkg))
      if (next.source === owner.source) family.add(next);
  }
  const dependencies = [...home].flatMap((pkg) => database.satisfying(pkg.depends, pkg));
  const packages = [...new Set([...family, ...dependencies])].filter(
    (pkg) => !pkg.essential && !SYSTEM_TOOLS.test(pkg.name),
  );
  const beside = isPrivate
    ? [...family].flatMap((pkg) => database.filesOf(pkg)).filter((path) => parentOf(path) === folder)
    : [];
  return [...packages.flatMap((pkg) => contentsOf(database, pkg).commands), ...beside];
}

/** One script with many names, such as pg_wrapper, starts the program of that name from a package that depends on its own. */
function namesakesOf({ database }: Context, script: Subject, [owner]: ReadonlySet<Package>): string[] {
  const name = nameOf(script.spelled);
  if (!owner || name === nameOf(script.path)) return [];
  const dependants = database.packages.filter(({ depends }) => depends.flat().includes(owner.name));
  return dependants
    .flatMap((pkg) => database.filesOf(pkg))
    .filter((path) => path.endsWith(`/bin/${name}`) && !isCommand(path));
}

/** The image will not have the builder's PATH. */
function onPath({ plan }: Context, name: string): string | undefined {
  return name.includes('/') ? undefined : findCommand({ ...plan.environment, commandPath: DEFAULT_PATH }, name);
}
