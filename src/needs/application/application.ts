// Works out which application a script or an interpreter has been started for.

import { overlay } from '../../root/overlay.js';
import { fromFolder, type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { everythingIn } from '../../root/walk.js';
import { runtimeOf } from '../ecosystems/index.js';
import type { Application, Language, Place } from '../ecosystems/language.js';
import { isShellScript } from '../evidence/shell-script.js';
import { isCommand, isModule } from '../layout.js';
import type { Context, Target } from '../rule.js';
import { hasManifest, isProject, projectOf } from './folders.js';
import { type Survey, survey } from './survey.js';

export interface Surveyed extends Application {
  readonly language: Language | undefined;
  readonly surveys: readonly Survey[];
  /** What was started is not the user's own code, but an interpreter or an installed script. */
  readonly isTool: boolean;
}

const NEVER_RUN = /\/(tests?|spec|__tests__|docs?|examples?)\/|[._-](test|spec|min)\.\w+$|\/(test_[^/]*|conftest\.py)$/;
/** So many of a project's files are read for evidence. */
const MAX_SOURCES = 5000;

const known = new WeakMap<Target, Surveyed | undefined>();

export function applicationOf(context: Context, target: Target): Surveyed | undefined {
  if (!known.has(target)) known.set(target, isShellScript(target) ? undefined : findApplication(context, target));
  return known.get(target);
}

export function placeOf(context: Context, target?: Target): Place {
  const { source, tree, variables, workdir, environment } = context;
  const hasAdded = everythingAdded(context).length > 0;
  const workingFolder = target?.cause?.workingFolder ?? workdir ?? environment.workingFolder;
  return { root: hasAdded ? overlay(addedPart(tree), source) : source, workingFolder, variables };
}

/** The folder that a target is known to be run in. Where `bundle` happens to be run says nothing of a mere input. */
export function workingFolderOf(context: Context, target: Target): ImagePath | undefined {
  const isInput = context.programs.some(({ sourcePath }) => sourcePath === target.spelled);
  // An interpreter that a command starts is a target again, with its arguments.
  const isRunAsItIs = isInput && (target.kind !== 'interpreter' || context.commands.length === 0);
  const folder = target.cause?.workingFolder ?? (isRunAsItIs ? context.workdir : undefined);
  return folder === undefined ? undefined : resolveFolder(placeOf(context).root, folder);
}

/** The files of code that an interpreter's arguments name. */
export function entriesIn(language: Language, args: readonly string[], place: Place): string[] {
  const spelled = args.filter((word) => language.sources.test(word) && !word.startsWith('-'));
  const paths = [...(language.entriesIn?.(args, place) ?? []), ...spelled].map((each) =>
    fromFolder(place.workingFolder, each.replace(/^\.\//, '')),
  );
  return [...new Set(paths)].filter((path) => resolveFile(place.root, path));
}

export function isAdded({ tree }: Context, path: string): boolean {
  return resolveFile(tree, path)?.node.reason.kind === 'added';
}

function findApplication(context: Context, target: Target): Surveyed | undefined {
  const runtime = runtimeOf(context, target.interpreter ?? target);
  const language = runtime?.ecosystem.language;
  const entries = target.kind === 'script' && !target.owner ? [target.path] : [];
  if (!language && entries.length === 0) return undefined;
  const place = placeOf(context, target);
  const args = target.cause?.args ?? [];
  const isTool = entries.length === 0 || isInstalledTool(context, target, language);
  // Each file that a tool's arguments name is a target of its own.
  const startsOthers = language !== undefined && isTool && entriesIn(language, args, place).length > 0;
  if (startsOthers && entries.length === 0) return undefined;

  const candidates = [
    isTool ? [] : (ownProject(context, target, language) ?? []),
    language && !startsOthers && (isTool || isCommand(target.path))
      ? projectInWorkingFolder(context, target, language)
      : [],
    language ? onModulePath(context, language, place, runtime?.developed) : [],
  ].flat();
  const surveys = (context.switches.app === 'off' ? [] : outermost(candidates)).flatMap(
    (folder) => survey(context, folder, language, entries) ?? [],
  );

  const isSource = (path: ImagePath) => (language?.sources.test(path) ?? false) && !isModule(path);
  const inProjects = surveys.flatMap(({ folder, paths }) =>
    paths.filter((path) => !NEVER_RUN.test(path.slice(folder.length))),
  );
  const sources = [...new Set([...entries, ...[...inProjects, ...broughtByUser(context)].filter(isSource)])];
  const hasOwnArguments = args.length > 0 && target.cause?.workingFolder !== undefined && target.kind !== 'script';
  if (sources.length + surveys.length === 0 && !hasOwnArguments) return undefined;
  return {
    ...{ ...place, language, isTool, args, entries, surveys },
    sources: sources.slice(0, MAX_SOURCES),
    interpreter: target.object,
    folders: surveys.map(({ folder }) => folder),
    installed: surveys.flatMap(({ installed }) => installed),
  };
}

function ownProject(context: Context, script: Target, language: Language | undefined): ImagePath | undefined {
  if (isAdded(context, script.path)) return undefined;
  // A command that names the script in full says nothing of the folder that it happens to be given in.
  const isSpelledOut = script.cause?.args?.includes(script.spelled) ?? true;
  return projectOf(context, script.path, language, isSpelledOut ? context.workdir : workingFolderOf(context, script));
}

/** A tool such as a server or a task runner finds the application in the working folder. */
function projectInWorkingFolder(context: Context, tool: Target, language: Language): ImagePath[] {
  const folder = workingFolderOf(context, tool);
  return folder && isProject(context, folder, language) && holdsCode(context.source, folder, language) ? [folder] : [];
}

function outermost(folders: readonly ImagePath[]): ImagePath[] {
  const all = [...new Set(folders)];
  return all.filter((folder) => !all.some((other) => other !== folder && isWithin(folder, other)));
}

/** A package manager put it beside the interpreter, or among the modules. */
function isInstalledTool({ source, variables }: Context, { path, interpreter }: Target, language?: Language): boolean {
  const beside = interpreter && resolveFile(source, `${parentOf(path)}/${nameOf(interpreter.spelled)}`);
  return (
    isModule(path) ||
    (language?.variables ?? []).some((name) => parentOf(path) === `${variables.get(name)}/bin`) ||
    (beside !== undefined && nameOf(parentOf(path)) === 'bin') ||
    /\/(\.local|bundle)\/bin\//.test(path)
  );
}

function holdsCode(root: Root, folder: ImagePath, language: Language | undefined): boolean {
  const namesIn = (each: string) => root.list(each as ImagePath);
  const below = namesIn(folder).flatMap((name) =>
    root.lookup(`${folder}/${name}` as ImagePath)?.type === 'directory' ? namesIn(`${folder}/${name}`) : name,
  );
  return hasManifest(root, folder, language) || below.some((name) => language?.sources.test(name));
}

/** The folders that variables, or a development install, put on the interpreter's search path. */
function onModulePath(context: Context, language: Language, place: Place, developed: readonly string[] = []) {
  const listed = (language.modulePath ?? []).flatMap((name) => place.variables.get(name)?.split(':') ?? []);
  const folders = [...listed, ...developed].flatMap(
    (each) => resolveFolder(context.source, fromFolder(place.workingFolder, each)) ?? [],
  );
  return folders.flatMap((folder) => {
    const top = [folder, parentOf(folder)].find((each) => hasManifest(context.source, each, language)) ?? folder;
    return [top, folder].find((each) => isProject(context, each, language)) ?? [];
  });
}

/** The files that `--add` and `--include` have brought, and no package owns. */
function broughtByUser({ tree, database }: Context): ImagePath[] {
  const files = everythingIn(tree).flatMap(({ path, node }) =>
    node.type === 'file' && (node.reason.kind === 'added' || node.reason.kind === 'requested') ? path : [],
  );
  const owners = database.ownersOf(files);
  return files.filter((path) => !owners.get(path));
}

const added = new WeakMap<Root, ImagePath[]>();

/** Nothing is added once the rules have begun. */
function everythingAdded({ tree, source }: Context): ImagePath[] {
  const paths =
    added.get(source) ?? everythingIn(tree).flatMap(({ path, node }) => (node.reason.kind === 'added' ? path : []));
  added.set(source, paths);
  return paths;
}

/** A folder that was only made up for an added file must not hide the source's link of that name. */
function addedPart(tree: Context['tree']): Root {
  const lookup = (path: ImagePath) => {
    const node = tree.lookup(path);
    return node && (node.reason.kind === 'added' || node.type === 'directory') ? node : undefined;
  };
  return {
    lookup,
    list: (path) => tree.list(path).filter((name) => lookup(`${path === '/' ? '' : path}/${name}` as ImagePath)),
  };
}
