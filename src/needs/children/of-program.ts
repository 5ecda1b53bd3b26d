import { nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { execChain, isShell } from '../evidence/files.js';
import { firstImport, librariesOf } from '../evidence/objects.js';
import { commandPathsIn, hasString, isGiant, startsString } from '../evidence/strings.js';
import { commandsOf } from '../packages/contents.js';
import { homeOf, ownDataOf } from '../packages/home.js';
import type { Context, Rule, Target } from '../rule.js';
import { relatedCommands, runBy } from './related.js';

const USES_SHELL = ['system', 'popen'];
const EXECS = ['execv', 'execve', 'execvp', 'execl', 'execlp', 'posix_spawn', 'posix_spawnp'];
/** A library up to this size that starts programs does so for its caller, as libpipeline does for man. */
const MAX_STARTER_BYTES = 1024 * 1024;
/** Two programs of the same size, if it is more than this, are copies of one. */
const MIN_COPY_BYTES = 1024 * 1024;

/** The commands that a compiled program names, if it starts programs at all. */
export const programCommands: Rule = {
  id: 'children/program',
  switch: 'data',
  about: ['program'],
  find(program, context) {
    const { object, owner } = program;
    const starters = [object, ...librariesOf(context, object).filter(({ node }) => node.size < MAX_STARTER_BYTES)];
    if (isShell(object.path) || !starters.some((each) => firstImport(each, [...EXECS, ...USES_SHELL]))) return [];
    // The basic tools answer to one another's names, as tput does to `reset`, so for them it takes more.
    if (owner?.essential && !firstImport(object, EXECS)) return [];

    const commands = [...byName(context, program), ...byPath(context, program)];
    const runsOthers = commands.some((path) => resolveFile(context.source, path)?.path !== object.path);
    const usesShell = runsOthers && (firstImport(object, USES_SHELL) || hasString(object, '/bin/sh'));
    return runBy(context, program, usesShell ? [...commands, '/bin/sh'] : commands);
  },
};

function byName(context: Context, program: Target): string[] {
  const { object, owner } = program;
  const siblings: readonly string[] = owner ? commandsOf(context.database, owner) : [];
  // A command line begins with its command. So do messages about a sibling, which therefore has to stand alone.
  const isNamed = (path: string) =>
    hasString(object, nameOf(path)) || (!siblings.includes(path) && startsString(object, `${nameOf(path)} -`));
  // `free` and `kill` stand in nearly every program, as its imports.
  const isFunction = (path: string) => firstImport(object, [nameOf(path)]) !== undefined;
  // One program under several names has them all in it, to tell which it was called by.
  const isCopy = (path: string) => {
    const file = resolveFile(context.source, path);
    return file?.path !== object.path && file?.node.size === object.node.size && object.node.size > MIN_COPY_BYTES;
  };
  const scripts = ownDataOf(context, homeOf(context, program)).filter((path) => path.endsWith(`/bin/${nameOf(path)}`));
  return [...relatedCommands(context, program), ...scripts].filter(
    (path) => isNamed(path) && !isFunction(path) && isLight(context, path) && !isCopy(path),
  );
}

/** A package's dependencies show which commands it means, except for those that every system has. */
function byPath(context: Context, { object, owner }: Target): string[] {
  return (isGiant(object) ? [] : commandPathsIn(object)).filter((path) => {
    const file = resolveFile(context.source, path);
    return (
      file && !isShell(path) && isLight(context, path) && (!owner || context.database.ownerOf(file.path)?.essential)
    );
  });
}

/** A string match is too weak to justify adding an interpreter, or a script for one. */
function isLight(context: Context, path: string): boolean {
  const chain = ECOSYSTEMS.some(({ program }) => program.test(nameOf(path))) ? [] : execChain(context, path);
  return chain.length === 1 || isShell(chain.at(-1)?.path ?? '');
}
