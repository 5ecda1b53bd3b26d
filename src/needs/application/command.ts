// The image's command is evidence of what belongs in it, and so are the commands that it leads to.

import { join } from 'shlex';
import { fromFolder, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { fallbacksAmong } from '../children/of-shell.js';
import { ECOSYSTEMS, LANGUAGES, runtimeOf } from '../ecosystems/index.js';
import type { Delegated, Place } from '../ecosystems/language.js';
import { childrenOf, isShell } from '../evidence/files.js';
import { isShellScript, wholeScriptOf } from '../evidence/shell-script.js';
import { innerOf } from '../evidence/shell-wrappers.js';
import { scriptAt } from '../evidence/strings.js';
import type { Context, Grounds, ImageRule, Need, Rule, Target } from '../rule.js';
import { applicationOf, entriesIn } from './application.js';
import { locate, pathOf, placeOf, reliesOn, withPath } from './place.js';
import { COMMAND, STARTED } from './roles.js';
import { stepsOf } from './shell.js';
import { supervisedBy } from './supervisors.js';

/** Besides the system's wrappers: those that an application brings. Their command is the first word that is one. */
const WRAPPER =
  /^(tini-static|docker-init|dotenvx?|cross-env|dockerize|ddtrace-run|opentelemetry-instrument|newrelic-admin)$/;
const ALL_ARGUMENTS = /(?<=\s)("?)\$([@*]|\{[@*]\})\1(?=[\s;&|)]|$)/g;
const RUNS_ARGUMENTS = /^\s*(exec\s+)?"?\$\{?[@*]/m;
/** Scripts that run one another may pass on ever more. */
const MAX_ARGUMENTS = 100;
const DECLARED = { confidence: 'declared', evidence: 'the command' } as const;

/** The programs of the entrypoint, the command and the health check. */
export const command: ImageRule = {
  id: COMMAND,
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

/** What a wrapper, a shell, an interpreter, a task runner or a supervisor starts for its arguments. */
export const started: Rule = {
  id: STARTED,
  switch: 'data',
  about: ['program', 'script', 'interpreter'],
  *find(target, context) {
    const place = placeOf(context, target);
    if (isShellScript(target) && !target.owner) yield* ownScript(context, target, place);
    if (target.cause?.workingFolder === undefined) return;

    const { args = [] } = target.cause;
    const name = nameOf(target.spelled);
    yield* wrappedBy(context, target.spelled, args, place);
    const delegated = [supervisedBy, ...LANGUAGES.flatMap(({ runBy }) => runBy ?? [])].map((ask) =>
      ask(name, args, place),
    );
    for (const each of delegated) if (each) yield* delegate(context, each, place);

    const interpreter = target.interpreter ?? target;
    const language = runtimeOf(context, interpreter)?.ecosystem.language;
    const { workingFolder, variables } = place;
    const named = language ? entriesIn(language, target, place) : [];
    for (const entry of named.length > 0 ? named : usualEntries(context, target)) {
      if (resolveFile(place.root, entry)?.path === target.path) continue;
      yield { command: entry, through: interpreter.spelled, args, workingFolder, variables, ...DECLARED };
      if (!args.includes(entry) && entry.startsWith(`${workingFolder}/`)) yield* reliesOn(context, place);
    }
  },
};

/** A server that is given no file looks for one of a usual name. In a project, that has come anyway. */
function usualEntries(context: Context, tool: Target): string[] {
  const application = tool.kind === 'script' ? applicationOf(context, tool) : undefined;
  if (!application?.isTool || application.folders.length > 0) return [];
  const { root, workingFolder, language } = application;
  return language?.conventions
    ? childrenOf(root, workingFolder, language.conventions).filter((path) => language.sources.test(path))
    : [];
}

function* commandLine(context: Context, words: readonly string[], place: Place, grounds: Grounds): Generator<Need> {
  const [name = '', ...args] = words;
  // An input that --install-to has moved is known by where it came from.
  const moved = context.programs.find((program) => program.path === name)?.sourcePath;
  const found = moved ?? locate(context, name, place);
  if (found === undefined || args.length > MAX_ARGUMENTS) return;
  // busybox will be the shell.
  if (context.switches.shell === 'on' && nameOf(name) === 'sh')
    return yield* args.includes('-c') ? wrappedBy(context, found, args, place) : [];
  yield { command: found, args, workingFolder: place.workingFolder, variables: place.variables, ...grounds };
  // What a script or a tool has put on PATH need not be on the image's.
  const folder = parentOf(imagePath(found));
  const isItsOwn = pathOf(place).includes(folder) && !pathOf(context).includes(folder);
  if (!name.includes('/') && !isItsOwn) yield { onPath: folder };
  if (/^[^/]+\//.test(name)) yield* reliesOn(context, place);
}

function* wrappedBy(context: Context, wrapper: string, args: readonly string[], place: Place): Generator<Need> {
  const name = nameOf(wrapper);
  const assigned = args.flatMap((word) => (/^\w+=/.test(word) ? [word.split(/=(.*)/s, 2) as [string, string]] : []));
  const inside = name.endsWith('env') ? { ...place, variables: new Map([...place.variables, ...assigned]) } : place;
  if (WRAPPER.test(name)) return yield* firstCommandIn(context, args, inside);
  for (const { command: words, code, file } of innerOf([wrapper, ...args])) {
    if (words) yield* commandLine(context, words, inside, DECLARED);
    if (words?.[0]?.includes('/') && args[0] === '--') yield* warnIfNoProgram(context, words[0], place);
    if (code) yield* shellLine(context, code, place);
    const script = file && isShell(name) && fromFolder(place.workingFolder, file.replace(/^\.\//, ''));
    if (!script || !resolveFile(place.root, script)) continue;
    const { workingFolder, variables } = place;
    const passed = args.slice(args.indexOf(file) + 1);
    yield { command: script, through: wrapper, args: passed, workingFolder, variables, ...DECLARED };
    if (!file.startsWith('/')) yield* reliesOn(context, place);
  }
}

function* firstCommandIn(context: Context, args: readonly string[], place: Place): Generator<Need> {
  const at = args.findIndex((word) => !word.startsWith('-') && locate(context, word, place));
  if (at >= 0) yield* commandLine(context, args.slice(at), place, DECLARED);
}

function* warnIfNoProgram(context: Context, word: string, place: Place): Generator<Need> {
  if (!locate(context, word, place))
    yield { warning: `the command names ${word}, which is not a program in the source` };
}

function* delegate(context: Context, delegated: Delegated, start: Place): Generator<Need> {
  const { lines, folder = start.workingFolder, path = [], trees = [], usesShell, warning } = delegated;
  if (warning) yield { warning };
  yield { trees, ...DECLARED };
  for (const line of lines) yield* shellLine(context, line, withPath({ ...start, workingFolder: folder }, path));
  if (usesShell) yield { command: '/bin/sh', ...DECLARED, confidence: 'likely' };
  if (trees.some((each) => parentOf(imagePath(each)) === start.workingFolder)) yield* reliesOn(context, start);
}

function* shellLine(context: Context, line: string, start: Place): Generator<Need> {
  // The files that it reads with `.` may set its PATH.
  const sourced = [...line.matchAll(/(?:^|[;&(]\s*)(?:\.|source) +([\w./-]+)/g)].map(([, word = '']) =>
    fromFolder(start.workingFolder, word),
  );
  yield { trees: sourced, ...DECLARED };
  const text = [...sourced.map((path) => scriptAt(start.root, path)), line].join('\n');
  for (const { words, place } of stepsOf(text, start)) yield* commandLine(context, words, place, DECLARED);
  if (/(^|\s)\.\//.test(line)) yield* reliesOn(context, start);
}

/** A start script's commands are found by another rule. This one is for where they are run, and with what. */
function* ownScript(context: Context, script: Target, start: Place): Generator<Need> {
  const { args = [], workingFolder } = script.cause ?? {};
  const whole = wholeScriptOf(context, script).text;
  const text = whole.replace(ALL_ARGUMENTS, (spelled) => (args.length > 0 ? join([...args]) : spelled));
  // With nothing to say where it runs, it most likely runs where it is.
  const from = { ...start, workingFolder: workingFolder ?? context.workdir ?? parentOf(script.path) };
  const steps = stepsOf(text, from, script.path);
  const located = steps.flatMap((step) => {
    const found = locate(context, step.words[0] ?? '', step.place);
    return found === undefined ? [] : { ...step, found };
  });
  const isFallback = fallbacksAmong(
    context,
    located.map(({ found }) => found),
  );
  for (const { words, place, found } of located) {
    const real = resolveFile(place.root, found)?.path;
    // The arguments of basic tools are what the script makes and changes.
    const isBasic = real && context.database.ownerOf(real)?.essential && !isShell(real) && !runsCode(real);
    if (!real || real === script.path || isBasic || isFallback(found)) continue;
    const isGiven = words[0] === args[0] && args.length > 0;
    yield* commandLine(context, words, place, isGiven ? DECLARED : { confidence: 'likely', evidence: 'run by it' });
  }
  if (workingFolder === undefined || text === whole) return;
  const [first = ''] = args;
  if (RUNS_ARGUMENTS.test(whole) && /^[\w.]*\//.test(first)) yield* warnIfNoProgram(context, first, start);
  // A script such as wait-for-it.sh takes some arguments for itself, and runs the rest.
  if (/\bshift\b/.test(whole)) yield* firstCommandIn(context, args, steps.at(-1)?.place ?? start);
}

function runsCode(program: string): boolean {
  return ECOSYSTEMS.some((each) => each.program.test(nameOf(program)));
}
