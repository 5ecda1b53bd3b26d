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
const MAX_SCRIPT = 1024 * 1024;

/** The other commands that a program runs, as far as its text shows. `home` holds its own packages. */
export function helpersOf(context: Context, subject: Subject, home: ReadonlySet<Package>): string[] {
  const found = subject.interpreter
    ? helpersOfScript(context, subject, home)
    : helpersOfProgram(context, subject, home);
  return found.filter((path) => (resolveFile(context.plan.source, path)?.node.mode ?? 0) & 0o111);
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
  const { plan } = context;
  const { object } = subject;
  if (SHELL.test(nameOf(object.path)) || !importedBy(object, STARTS_PROGRAMS)) return [];
  const isProgram = (path: string) => !INTERPRETER.test(nameOf(path)) && tryExec(plan, path).length === 1;
  const compressors = home.size > 0 ? COMPRESSORS.flatMap((name) => onPath(context, name) ?? []) : [];
  const isArchiver =
    compressors.length > 0 &&
    compressors.every((path) => hasString(object, nameOf(path))) &&
    object.node.size < MAX_SCRIPT;
  const helpers = [
    ...relatedCommands(context, subject, home).filter((path) => isProgram(path) && hasString(object, nameOf(path))),
    ...(isArchiver ? compressors : []),
  ];
  const others = helpers.filter((path) => resolveFile(plan.source, path)?.path !== object.path);
  return others.length > 0 && hasString(object, '/bin/sh') ? [...helpers, '/bin/sh'] : helpers;
}

/** The commands of its own source package, of what that depends on, and of its private bin folder. */
function relatedCommands({ plan, database }: Context, subject: Subject, home: ReadonlySet<Package>): string[] {
  const [owner] = home;
  const beside =
    isCommand(subject.path) || nameOf(parentOf(subject.path)) !== 'bin'
      ? []
      : listFolder(plan.source, parentOf(subject.path));
  const siblings = owner ? database.packages.filter(({ source }) => source === owner.source) : [];
  const dependencies = [...home].flatMap((pkg) => database.satisfying(pkg.depends, pkg));
  // Commands such as `test` and `sort` are also plain words.
  const packages = new Set(
    [...siblings, ...dependencies].filter((pkg) => !pkg.essential && !/^(coreutils|busybox|util-linux)/.test(pkg.name)),
  );
  const commands = [...packages].flatMap((pkg) => contentsOf(database, pkg).commands);
  return [...commands, ...beside.map((name) => `${parentOf(subject.path)}/${name}`)].filter(
    (path) => path !== subject.path,
  );
}

/** The image will not have the builder's PATH. */
function onPath({ plan }: Context, name: string): string | undefined {
  return name.includes('/') ? undefined : findCommand({ ...plan.environment, commandPath: DEFAULT_PATH }, name);
}
