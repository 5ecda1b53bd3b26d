import { DEFAULT_PATH, findCommand } from '../../loader/exec.js';
import { nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { SET_ID } from '../../root/root.js';
import { type Context, importedBy } from '../context.js';
import { commandPathsIn, hasString, isGiant, MAX_SCRIPT, mentions, pathsIn, scriptAt, startsString } from '../text.js';
import { contentsOf } from './contents.js';
import { type Home, namesakesOf, ownDataOf, relatedCommands } from './related-commands.js';
import { commandsIn } from './shell-commands.js';
import type { WholeScript } from './sourced.js';
import { isShell, librariesOf, type Subject, tryExec } from './subject.js';

const INTERPRETER = /^(python|perl|ruby|php|node|java|tclsh|lua)[\d.]*$/;
const USES_SHELL = ['system', 'popen'];
const EXECS = ['execv', 'execve', 'execvp', 'execl', 'execlp', 'posix_spawn', 'posix_spawnp'];
const STARTS_PROGRAMS = [...EXECS, ...USES_SHELL];
/** Every system has these, so that no package says that it depends on them. */
const COMPRESSORS = ['gzip', 'bzip2', 'xz'];
const PIPED_INTO = /(?<= \| )(grep|sed|awk|sort|uniq|head|tail|cut|tr|wc)(?= )/g;
/** A program that names this many of its package's commands is taken to run any of them. */
const DRIVES = 4;

/** The other commands that a program runs, as far as its text shows. */
export function helpersOf(context: Context, subject: Subject, home: Home, shellScript?: WholeScript): string[] {
  const search = subject.interpreter ? ofOtherScript : ofProgram;
  const found = [
    ...(shellScript ? ofShellScript(context, subject, home, shellScript) : search(context, subject, home)),
    ...(subject.interpreter ? namesakesOf(context, subject, home) : []),
  ];
  const isRunnable = (path: string) => (resolveFile(context.plan.source, path)?.node.mode ?? 0) & 0o111;
  return [...new Set(found)].filter((path) => path !== subject.path && isRunnable(path));
}

function ofShellScript(context: Context, script: Subject, home: Home, { text, paths }: WholeScript): string[] {
  const { plan, database } = context;
  const related = relatedCommands(context, script, home);
  const own = ownDataOf(context, home);
  // It may also read those of its package with `.`, by a path that it works out.
  const sourced = own.filter((path) => /\.(ba)?sh$/.test(path) && mentions(script, nameOf(path).replace(/\.\w+$/, '')));
  const words = [text, ...sourced.map((path) => scriptAt(plan.source, path))].flatMap((each) =>
    commandsIn(each, paths),
  );
  const named = words.flatMap((word) =>
    word.startsWith('/') ? word : (own.find((path) => nameOf(path) === word) ?? onPath(context, word) ?? []),
  );

  // A wrapper often builds the path of what it wraps or keeps it in a variable.
  const isBuilt = (path: string) => ['"', ' '].some((end) => mentions(script, `/${nameOf(path)}${end}`));
  const isAssigned = (path: string) => ['=', '="'].some((start) => mentions(script, start + path));
  const hasJars = [...home].some((pkg) =>
    database.filesOf(pkg).some((path) => path.endsWith('.jar') && plan.tree.lookup(path)),
  );
  return [
    ...named,
    ...[...related, ...own.filter((path) => /\/(bin|libexec)\//.test(path))].filter(isBuilt),
    ...pathsIn(script, ['/usr/bin/', '/usr/sbin/']).filter(isAssigned),
    ...(hasJars ? [onPath(context, 'java') ?? []].flat() : []),
  ];
}

/** Another language's text is too full of words that happen to be commands, unless its package vouches for them. */
function ofOtherScript(context: Context, script: Subject, home: Home): string[] {
  const related = relatedCommands(context, script, home);
  const isQuoted = (path: string) =>
    ['"', "'"].some((quote) =>
      [nameOf(path) + quote, `${nameOf(path)} -`, path].some((words) => mentions(script, quote + words)),
    );
  const filters =
    scriptAt(context.plan.source, script.path)
      .replace(/^\s*#.*/gm, '')
      .match(PIPED_INTO)
      ?.flatMap((name) => onPath(context, name) ?? []) ?? [];
  // Where its interpreter is a shell script, the image has a shell anyway, and /bin/sh costs little.
  const usesShell = filters.length > 0 || isShell(script.object.path);
  return [...related.filter(isQuoted), ...filters, ...(usesShell ? shellFor(context) : [])];
}

function ofProgram(context: Context, subject: Subject, home: Home): string[] {
  const { plan, database } = context;
  const { object } = subject;
  const [owner] = home;
  // Some leave the starting to a library, as man does to libpipeline.
  const starters = [object, ...librariesOf(plan, object).filter(({ node }) => node.size < MAX_SCRIPT)];
  if (isShell(object.path) || !starters.some((each) => importedBy(each, STARTS_PROGRAMS))) return [];

  // The basic tools answer to one another's names, as tput does to `reset`, so for them it takes more.
  if (owner?.essential && !importedBy(object, EXECS)) return [];

  // An interpreter, or a script for one, is too much to take on a word.
  const isLight = (path: string) => {
    const chain = INTERPRETER.test(nameOf(path)) ? [] : tryExec(plan, path);
    return chain.length === 1 || isShell(chain.at(-1)?.path ?? '');
  };
  const isOther = (path: string) => resolveFile(plan.source, path)?.path !== object.path;
  // One program under several names has them all in it, to tell which it was called by.
  const isCopy = (path: string) =>
    isOther(path) && resolveFile(plan.source, path)?.node.size === object.node.size && object.node.size > MAX_SCRIPT;
  const siblings: readonly string[] = owner ? contentsOf(database, owner).commands : [];
  // A command line begins with its command. So do messages about a sibling, which therefore has to stand alone.
  const isNamed = (path: string) =>
    hasString(object, nameOf(path)) || (!siblings.includes(path) && startsString(object, `${nameOf(path)} -`));
  // `free` and `kill` stand in nearly every program, as its imports.
  const isFunction = (path: string) => importedBy(object, [nameOf(path)]) !== undefined;
  const scripts = ownDataOf(context, home).filter((path) => path.endsWith(`/bin/${nameOf(path)}`));
  const named = [...relatedCommands(context, subject, home), ...scripts].filter(
    (path) => isNamed(path) && !isFunction(path) && isLight(path) && !isCopy(path),
  );

  // A package's dependencies show which commands it means, except for those that every system has.
  const spelledOut = (isGiant(object) ? [] : commandPathsIn(object)).filter((path) => {
    const file = resolveFile(plan.source, path);
    if (!file || file.node.mode & SET_ID || isShell(path) || !isLight(path)) return false;
    return !owner || database.ownerOf(file.path)?.essential;
  });

  // A driver such as groff reads the names of further stages from its data.
  const isDriver = named.filter((path) => siblings.includes(path) && isOther(path)).length >= DRIVES;
  const isArchiver = owner?.essential && COMPRESSORS.every((name) => mentions(object, `${name}\0`));
  const helpers = [
    ...named,
    ...spelledOut,
    ...(isDriver ? siblings.filter((path) => tryExec(plan, path).length === 1) : []),
    ...(isArchiver ? COMPRESSORS.flatMap((name) => onPath(context, name) ?? []) : []),
  ];
  const usesShell = helpers.some(isOther) && (importedBy(object, USES_SHELL) || hasString(object, '/bin/sh'));
  return usesShell ? [...helpers, ...shellFor(context)] : helpers;
}

function shellFor({ switches }: Context): string[] {
  return switches.shell === 'auto' ? ['/bin/sh'] : [];
}

/** The image will not have the builder's PATH. */
function onPath({ plan }: Context, name: string): string | undefined {
  return name.includes('/') ? undefined : findCommand({ ...plan.environment, commandPath: DEFAULT_PATH }, name);
}
