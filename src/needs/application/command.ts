// The image's command is evidence of what belongs in it, and so are the commands that it leads to.
import { findProgram } from '../../loader/exec.js';
import { fromFolder, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { runtimeOf } from '../ecosystems/index.js';
import type { Place } from '../ecosystems/language.js';
import { simpleCommandsIn } from '../evidence/command-lines.js';
import { isShell } from '../evidence/files.js';
import { commandsIn } from '../evidence/shell-commands.js';
import { isShellScript } from '../evidence/shell-script.js';
import { scriptAt } from '../evidence/strings.js';
import type { Context, Grounds, ImageRule, Need, Rule, Target } from '../rule.js';
import { entriesIn, placeOf } from './application.js';

/** Programs that run a command which is among their arguments. */
const WRAPPER =
  /^(tini(-static)?|dumb-init|catatonit|docker-init|env|gosu|su-exec|setpriv|chpst|runuser|nice|ionice|nohup|setsid|stdbuf|timeout|flock|taskset|xvfb-run|uv|poetry|pipenv|pdm|dotenv|ddtrace-run|opentelemetry-instrument|newrelic-admin)$/;
/** Their first operand is a user, who may well be called like a program. */
const TAKES_USER = /^(gosu|su-exec)$/;
const RUNS_ARGUMENTS = /\$\{?[@*]/;
const EXECS_ARGUMENTS = /^\s*(exec\s+)?"?\$\{?[@*]/m;
/** Scripts that run one another may pass on ever more. */
const MAX_ARGUMENTS = 100;
const DECLARED = { confidence: 'declared', evidence: 'the command' } as const;

/** The programs of the entrypoint, the command and the health check. */
export const command: ImageRule = {
  id: 'application/command',
  switch: 'data',
  *find(_, context) {
    const { commands, traced, switches } = context;
    for (const words of commands) {
      const path = locate(context, words[0] ?? '', placeOf(context));
      const real = path && resolveFile(context.source, path)?.path;
      // A trace has shown what it needs.
      if (real && traced?.executed.has(real) && switches.data === 'auto') continue;
      yield* commandLine(context, words, placeOf(context), DECLARED);
    }
  },
};

/** What a wrapper, a shell, an interpreter or a task runner starts for its arguments. */
export const started: Rule = {
  id: 'application/started',
  switch: 'data',
  about: ['program', 'script', 'interpreter'],
  *find(target, context) {
    const place = placeOf(context, target);
    const args = target.cause?.args ?? [];
    if (isShellScript(target) && !target.owner) yield* ownScript(context, target, place);
    if (target.cause?.workingFolder === undefined) return;

    const name = nameOf(target.spelled);
    const text = isShellScript(target) ? scriptAt(place.root, target.path) : '';
    if (WRAPPER.test(name) || (!target.owner && RUNS_ARGUMENTS.test(text)))
      yield* wrapped(context, args.slice(Number(TAKES_USER.test(name))), place, EXECS_ARGUMENTS.test(text));
    if (target.kind === 'program' && isShell(name)) yield* shellArguments(context, target.spelled, args, place);

    const interpreter = target.interpreter ?? target;
    const language = runtimeOf(context, interpreter)?.ecosystem.language;
    const { lines = [], path = [], usesShell } = language?.runBy?.(name, args, place) ?? {};
    for (const line of lines) yield* shellLine(context, line, place, path);
    if (usesShell) yield { command: '/bin/sh', ...DECLARED, confidence: 'likely' };
    for (const entry of language ? entriesIn(language, args, place) : []) {
      if (resolveFile(place.root, entry)?.path === target.path) continue;
      yield { command: entry, through: interpreter.spelled, args, workingFolder: place.workingFolder, ...DECLARED };
      if (!args.includes(entry) && entry.startsWith(`${place.workingFolder}/`)) yield* reliesOn(context, place);
    }
  },
};

/** The image has to start in the working folder, unless a script goes there by itself. */
export function reliesOn(context: Context, { workingFolder }: Place): Need[] {
  return workingFolder === placeOf(context).workingFolder ? [{ workdir: workingFolder }] : [];
}

/** Where a command is, in what the user has added or else in the source. */
export function locate(context: Context, name: string, place: Place, path: readonly string[] = []): string | undefined {
  const { environment, variables } = context;
  const commandPath = [...path, ...(variables.get('PATH')?.split(':') ?? []), ...environment.commandPath];
  return findProgram({ ...environment, ...place, commandPath }, name);
}

function* commandLine(
  context: Context,
  [name = '', ...args]: readonly string[],
  place: Place,
  grounds: Grounds,
  path: readonly string[] = [],
): Generator<Need> {
  // An input that --install-to has moved is known by where it came from.
  const moved = context.programs.find((program) => program.path === name)?.sourcePath;
  const found = moved ?? locate(context, name, place, path);
  if (found === undefined || args.length > MAX_ARGUMENTS) return;
  // busybox will be the shell.
  if (context.switches.shell === 'on' && nameOf(name) === 'sh')
    return yield* shellArguments(context, found, args.includes('-c') ? args : [], place);
  yield { command: found, args, workingFolder: place.workingFolder, ...grounds };
  if (!name.includes('/') && !path.includes(parentOf(imagePath(found)))) yield { onPath: parentOf(imagePath(found)) };
  if (/^[^/]+\//.test(name)) yield* reliesOn(context, place);
}

function* wrapped(context: Context, args: readonly string[], place: Place, isFirstRun: boolean): Generator<Need> {
  const at = args.findIndex((word) => !word.startsWith('-') && locate(context, word, place));
  if (at >= 0) return yield* commandLine(context, args.slice(at), place, DECLARED);
  const [first = ''] = args;
  if (isFirstRun && first.includes('/') && !first.startsWith('-'))
    yield { warning: `the command names ${first}, which is not a program in the source` };
}

/** `sh -c LINE`, or `sh SCRIPT`. */
function* shellArguments(context: Context, shell: string, args: readonly string[], place: Place): Generator<Need> {
  const at = args.findIndex((word, index) => !/^[-+]/.test(word) && !/^[-+]\w*o$/.test(args[index - 1] ?? ''));
  const operand = args[at];
  if (operand === undefined) return;
  if (args.slice(0, at).some((flag) => /^-\w*c\w*$/.test(flag))) return yield* shellLine(context, operand, place);
  const script = fromFolder(place.workingFolder, operand.replace(/^\.\//, ''));
  if (!resolveFile(place.root, script)) return;
  yield { command: script, through: shell, args: args.slice(at + 1), workingFolder: place.workingFolder, ...DECLARED };
}

function* shellLine(context: Context, line: string, place: Place, path: readonly string[] = []): Generator<Need> {
  for (const { words, here } of commandsWithFolders(line, place))
    yield* commandLine(context, words, here, DECLARED, path);
  for (const name of commandsIn(line)) {
    const found = locate(context, name, place, path);
    if (found) yield { command: found, ...DECLARED };
  }
}

/** A start script's commands are found by another rule. This one is for their arguments. */
function* ownScript(context: Context, script: Target, place: Place): Generator<Need> {
  const text = scriptAt(place.root, script.path);
  const folder = parentOf(script.path);
  // With nothing to say where it runs, it most likely runs where it is.
  const start = script.cause?.workingFolder ?? context.workdir ?? folder;
  const run = new Set(commandsIn(text, [script.spelled]).map(nameOf));
  for (const { words, here } of commandsWithFolders(text, { ...place, workingFolder: start }, folder)) {
    const [name = '', ...args] = words;
    const found = run.has(nameOf(name)) || name.includes('/') ? locate(context, name, here) : undefined;
    // The arguments of basic tools are what the script makes and changes.
    if (
      !found ||
      found === script.spelled ||
      (context.database.ownerOf(resolveFile(here.root, found)?.path ?? imagePath(found))?.essential &&
        !WRAPPER.test(name) &&
        !isShell(name))
    )
      continue;
    const filled = args.flatMap((word) => (RUNS_ARGUMENTS.test(word) ? (script.cause?.args ?? []) : word));
    yield* commandLine(context, [name, ...filled], here, { confidence: 'likely', evidence: 'run by it' });
  }
}

/** Follows `cd`. Whatever a script works out from its own path is taken for `home`, its folder. */
function* commandsWithFolders(text: string, place: Place, home?: string) {
  const fromHome = (word: string) =>
    home === undefined ? word : word.replace(/^\$(\(.*\$\{?(0|BASH_SOURCE)[^)]*\)|\{0%\/\*\})/, () => home);
  let here = place;
  for (const spelled of simpleCommandsIn(text, place.variables)) {
    const words = spelled.map(fromHome);
    const folder = words[0] === 'cd' && resolveFolder(here.root, fromFolder(here.workingFolder, words.at(-1) ?? ''));
    if (folder) here = { ...here, workingFolder: folder };
    else if (commandsIn(words[0] ?? '').length > 0) yield { words, here };
  }
}
