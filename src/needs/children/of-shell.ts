import { DEFAULT_PATH } from '../../loader/exec.js';
import { imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { everythingIn } from '../../root/walk.js';
import { isPartOfRelease } from '../application/place.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { execChain, imageOverSource, isShell, onPath } from '../evidence/files.js';
import { codeOf, commandsIn, type ShellFacts } from '../evidence/shell-commands.js';
import { isShellScript, wholeScriptOf } from '../evidence/shell-script.js';
import { mentions, pathsIn, scriptAt } from '../evidence/strings.js';
import { isCommand, unitOf } from '../layout.js';
import { homeOf, ownDataOf } from '../packages/home.js';
import type { Command, Context, Rule, Target } from '../rule.js';
import { basicTool, dependencyCommands, relatedCommands, runBy } from './related.js';

/** `exec "$folder"name`, where the variable ends in a slash or is empty. */
const AFTER_A_FOLDER = /\bexec +"?\$(?:\w+"|\{\w+\}"?)([\w.+-]+)/g;
/** `TOOL=$folder/name`. */
const ASSIGNED_PATH = /^\s*\w+=\$\S+\/([\w.+-]+)$/gm;
/** Besides its top folder. Scripts elsewhere are more often templates for its users. */
const FOR_VERBS = /\/(commands|cmds?|bin|libexec)$/;

/** The files that a shell script reads, the folders that it writes in, and the commands that it runs. */
export const shellCommands: Rule = {
  id: 'children/shell-script',
  switch: 'data',
  about: ['script'],
  *find(script, context) {
    if (!isShellScript(script)) return;
    const own = ownDataOf(context, homeOf(context, script));
    // It may read those of its package by a path that we cannot work out.
    const isCompanion = (path: string) =>
      /\.(ba)?sh$/.test(path) && mentions(script, nameOf(path).replace(/\.\w+$/, ''));
    const facts = wholeScriptOf(context, script, own.filter(isCompanion));
    const inputs = facts.inputs.filter(
      (path) => resolveFile(context.source, path) && !/^\/(proc|sys|dev|tmp)\//.test(path),
    );
    yield { trees: [...facts.sourced, ...inputs], confidence: 'likely', evidence: 'read by it' };
    const folders = facts.outputs
      .map((path) => parentOf(imagePath(path)))
      .filter((path) => /^\/(var|run|srv|data)(\/|$)/.test(path));
    yield {
      files: folders.filter((path) => resolveFolder(context.source, path)),
      confidence: 'likely',
      evidence: 'written by it',
    };

    const runs = locateAll(context, facts, own);
    // Arguments can name an application. The distribution's tools are the same whatever they are given.
    const takesApplication = (path: string) =>
      !isCommand(path) ||
      ECOSYSTEMS.some(({ program }) => program.test(nameOf(path))) ||
      path.startsWith('/usr/local/');
    for (const run of script.owner
      ? []
      : runs.filter(({ command }) => command !== script.path && takesApplication(command)))
      yield { ...run, confidence: 'likely', evidence: 'run by it' };
    const wrapped = wrappedBy(context, script, own).filter(
      (path) => !runs.some(({ command }) => nameOf(command) === nameOf(path) && isChosenByVariable(context, command)),
    );
    yield* runBy(context, script, [...runs.map(({ command }) => command), ...wrapped]);
  },
};

/** A packaged script may hand each of its verbs to a script in a folder of its own, as quilt does. Any one may be unused. */
export const subcommands: Rule = {
  id: 'children/subcommands',
  switch: 'data',
  about: ['script'],
  find(script, context) {
    if (!script.owner || !isShellScript(script)) return [];
    const folders = new Set(pathsIn(script, ['/usr/']).filter((path) => unitOf(path) === path || FOR_VERBS.test(path)));
    const verbs = ownDataOf(context, homeOf(context, script)).filter(
      (path) => folders.has(parentOf(imagePath(path))) && isShell(execChain(context, path)[1]?.path ?? ''),
    );
    const names = new Set(verbs.flatMap((path) => commandsIn(codeOf(scriptAt(context.source, path)))));
    const basic = [...names].flatMap((name) => basicTool(context, name) ?? []);
    const others = dependencyCommands(context, script).filter((path) => names.has(nameOf(path)));
    return runBy(context, script, [...basic, ...others], { confidence: 'guess' });
  },
};

/** The commands that exist, less the fallbacks. */
function locateAll(context: Context, { runs, searchPath }: ShellFacts, own: readonly string[]): Command[] {
  const isRunnable = (path: string) => (resolveFile(imageOverSource(context, path), path)?.node.mode ?? 0) & 0o111;
  const folders = new Set([...searchPath, ...DEFAULT_PATH]);
  const places = new Map<string, string | undefined>();
  const located = runs.flatMap(([word, ...args]) => {
    if (!places.has(word)) {
      const candidates = word.startsWith('/')
        ? [word]
        : [...own.filter((path) => nameOf(path) === word), ...[...folders].map((each) => `${each}/${word}`)];
      places.set(word, candidates.find(isRunnable));
    }
    const command = places.get(word);
    return command === undefined ? [] : { command, args };
  });
  const isFallback = fallbacksAmong(
    context,
    located.map(({ command }) => command),
  );
  return located.filter(({ command }) => !isFallback(command));
}

/** Where a variable such as JAVA_HOME leads to a command, or the application has its own, others of that name are not run. */
export function fallbacksAmong(context: Context, commands: readonly string[]): (command: string) => boolean {
  const shipped = everythingIn(context.tree).flatMap(({ path, node }) =>
    node.mode & 0o111 && /\/bin\/[^/]+$/.test(path) && isPartOfRelease(context, path) ? path : [],
  );
  const chosen = commands.filter((path) => isChosenByVariable(context, path));
  const isSystems = (command: string) =>
    isCommand(command) || context.database.ownerOf(imagePath(command)) !== undefined;
  const isCalledLike = (command: string) => (other: string) => nameOf(other) === nameOf(command);
  return (command) =>
    !chosen.includes(command) &&
    (chosen.some(isCalledLike(command)) || (shipped.some(isCalledLike(command)) && isSystems(command)));
}

function isChosenByVariable({ variables }: Context, path: string): boolean {
  return [...variables].some(
    ([name, value]) => name !== 'PATH' && /^\/./.test(value) && isWithin(path, value.replace(/\/$/, '')),
  );
}

/** A wrapper often builds the path of what it wraps, keeps it in a variable, or leaves the starting to a function. */
function wrappedBy(context: Context, script: Target, own: readonly string[]): string[] {
  const text = scriptAt(context.source, script.path);
  const joined = [...text.matchAll(AFTER_A_FOLDER), ...text.matchAll(ASSIGNED_PATH)].map(([, name]) => name);
  const isBuilt = (path: string) =>
    joined.includes(nameOf(path)) || ['"', ' '].some((end) => mentions(script, `/${nameOf(path)}${end}`));
  const isAssigned = (path: string) => ['=', '="', "='"].some((start) => mentions(script, start + path));
  const isBundled = (files: RegExp) =>
    [...homeOf(context, script)].some((pkg) =>
      context.database.filesOf(pkg).some((path) => files.test(path) && context.tree.lookup(path)),
    );
  return [
    ...[...relatedCommands(context, script), ...own.filter((path) => /\/(bin|libexec)\//.test(path))].filter(isBuilt),
    ...pathsIn(script, ['/usr/bin/', '/usr/sbin/']).filter(isAssigned),
    ...ECOSYSTEMS.flatMap(
      ({ launched }) => (launched && isBundled(launched.files) && onPath(context, launched.by)) || [],
    ),
  ];
}
