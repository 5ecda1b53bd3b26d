import { type ImagePath, nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { execChain, isShell, onPath } from '../evidence/files.js';
import { firstImport, librariesOf } from '../evidence/objects.js';
import { commandPathsIn, hasString, mentions, startsString } from '../evidence/strings.js';
import { commandsOf } from '../packages/contents.js';
import { homeOf, ownDataOf } from '../packages/home.js';
import { isOneOfMany } from '../packages/kinds.js';
import type { Context, Rule, Target } from '../rule.js';
import { basicToolsBehind, dependencyCommands, relatedCommands, runBy } from './related.js';

const USES_SHELL = ['system', 'popen'];
const EXECS = ['execv', 'execve', 'execvp', 'execl', 'execlp', 'posix_spawn', 'posix_spawnp'];
/** What command lines for `system` tend to begin with. No package depends on them, since every system has them. */
const BASIC_TOOLS = 'rm cp mv mkdir ln chmod touch ls cat sort uniq sed grep diff gzip tar uname stty'.split(' ');
/** A library up to this size that starts programs does so for its caller, as libpipeline does for man. */
const MAX_STARTER_BYTES = 1024 * 1024;
/** Two programs of the same size, if it is more than this, are copies of one. */
const MIN_COPY_BYTES = 1024 * 1024;
/** A shorter name turns up by chance among strings that have no terminators. */
const MIN_BARE_NAME = 2;

/** The commands that a compiled program names, if it starts programs at all. */
export const programCommands: Rule = {
  id: 'children/program',
  switch: 'data',
  about: ['program'],
  *find(program, context) {
    const { object, owner, cause } = program;
    const starters = [object, ...librariesOf(context, object).filter(({ node }) => node.size < MAX_STARTER_BYTES)];
    if (isShell(object.path) || !starters.some((each) => firstImport(each, [...EXECS, ...USES_SHELL]))) return;
    // The basic tools answer to one another's names, as tput does to `reset`, so for them it takes more.
    if (owner?.essential && !firstImport(object, EXECS)) return;

    // The tools of one package name one another in messages and option values, so a match among them is no proof.
    const siblings = new Set<string>(owner ? commandsOf(context.database, owner) : []);
    const isCrowded = isOneOfMany(context, program);
    const startsItself = firstImport(object, [...EXECS, ...USES_SHELL]) !== undefined;
    const skipsSiblings = cause?.isMatch || (isCrowded && !startsItself);
    const named = byName(context, program, siblings, (path) => !(skipsSiblings && siblings.has(path)));
    const isWeak = (path: string) => cause?.isMatch || (isCrowded && siblings.has(path));
    // The linker keeps `diff` as the end of `wdiff`.
    const fronted = basicToolsBehind(context, program).filter((path) => mentions(object, `${nameOf(path)}\0`));
    const likely = [...named.filter((path) => !isWeak(path)), ...fronted, ...byPath(context, program)];
    const guessed = [...named.filter(isWeak), ...inCommandLines(context, program)];

    const runsOthers = [...likely, ...guessed].some((path) => resolveFile(context.source, path)?.path !== object.path);
    if (runsOthers && (firstImport(object, USES_SHELL) || hasString(object, '/bin/sh'))) likely.push('/bin/sh');
    yield* runBy(context, program, likely, { isMatch: true });
    yield* runBy(context, program, guessed, { isMatch: true, confidence: 'guess' });
  },
};

/** Go and Rust keep their strings without terminators, and Go imports nothing. A dependency's command that they mention is likely run. */
export const dependencyOfProgram: Rule = {
  id: 'children/dependency',
  switch: 'data',
  about: ['program'],
  find(program, context) {
    const { object, owner } = program;
    if (!owner || owner.essential) return [];
    const commands = dependencyCommands(context, program);
    const startsPrograms = () =>
      mentions(object, 'os/exec.Command') || (firstImport(object, EXECS) && mentions(object, 'RUST_BACKTRACE'));
    if (commands.length === 0 || !startsPrograms()) return [];
    // Of a package's many commands, the one that is called like it is what others depend on it for.
    const isMain = (path: ImagePath) => context.database.knownOwnerOf(path)?.pkg.name.split('-').includes(nameOf(path));
    const named = commands.filter((path) => nameOf(path).length >= MIN_BARE_NAME && mentions(object, nameOf(path)));
    const others = named.filter((path) => !isMain(path) && nameOf(path).length > 2 * MIN_BARE_NAME);
    return [
      ...runBy(context, program, named.filter(isMain)),
      ...runBy(context, program, others, { confidence: 'guess', isMatch: true }),
    ];
  },
};

function byName(
  context: Context,
  program: Target,
  siblings: ReadonlySet<string>,
  isEligible: (path: string) => boolean,
): string[] {
  const { object } = program;
  // A command line begins with its command. So do messages about a sibling, which therefore has to stand alone.
  const isNamed = (path: string) =>
    hasString(object, nameOf(path)) || (!siblings.has(path) && startsString(object, `${nameOf(path)} -`));
  // `free` and `kill` stand in nearly every program, as its imports, and `w` as a mode for fopen.
  const isCommonWord = (path: string) => nameOf(path).length < 2 || firstImport(object, [nameOf(path)]) !== undefined;
  // One program under several names has them all in it, to tell which it was called by.
  const isCopy = (path: string) => {
    const file = resolveFile(context.source, path);
    return file?.path !== object.path && file?.node.size === object.node.size && object.node.size > MIN_COPY_BYTES;
  };
  const scripts = ownDataOf(context, homeOf(context, program)).filter((path) => path.endsWith(`/bin/${nameOf(path)}`));
  const isSpelledOut = (path: string) => nameOf(path).length < 2 && mentions(object, `bin/${nameOf(path)}\0`);
  return [...relatedCommands(context, program), ...scripts].filter(
    (path) =>
      isEligible(path) &&
      (isSpelledOut(path) || (!isCommonWord(path) && isNamed(path))) &&
      isLight(context, path) &&
      !isCopy(path),
  );
}

/** A package's dependencies show which commands it means, except for those that every system has. */
function byPath(context: Context, { object, owner }: Target): string[] {
  return commandPathsIn(object).filter((path) => {
    const file = resolveFile(context.source, path);
    return (
      file && !isShell(path) && isLight(context, path) && (!owner || context.database.ownerOf(file.path)?.essential)
    );
  });
}

/** Lines for a shell: `rm -rf cache`, `exec cc -o %o %s`. */
function inCommandLines(context: Context, program: Target): string[] {
  const { object, owner } = program;
  if (!owner || !(firstImport(object, USES_SHELL) || hasString(object, '/bin/sh'))) return [];
  const tools = firstImport(object, USES_SHELL) ? BASIC_TOOLS.filter((name) => startsString(object, `${name} -`)) : [];
  const started = startsString(object, 'exec ') ? dependencyCommands(context, program) : [];
  return [
    ...tools.flatMap((name) => onPath(context, name) ?? []),
    ...started.filter((path) => [path, nameOf(path)].some((word) => startsString(object, `exec ${word} `))),
  ];
}

/** A string match is too weak to justify adding an interpreter, or a script for one. */
function isLight(context: Context, path: string): boolean {
  const chain = ECOSYSTEMS.some(({ program }) => program.test(nameOf(path))) ? [] : execChain(context, path);
  return chain.length === 1 || isShell(chain.at(-1)?.path ?? '');
}
