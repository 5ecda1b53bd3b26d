// Works out which application a script or an interpreter has been started for.
import { hasElfMagic } from '../../elf/headers.js';
import { fromFolder, type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { everythingIn } from '../../root/walk.js';
import { LANGUAGES, runtimeOf } from '../ecosystems/index.js';
import type { Application, Language, Place } from '../ecosystems/language.js';
import { otherLanguageOf } from '../ecosystems/others.js';
import { isShellScript } from '../evidence/shell-script.js';
import { isCommand, isModule } from '../layout.js';
import type { Context, Target } from '../rule.js';
import { hasManifest, holdsCode, isProject, isSourceTree, projectOf } from './folders.js';
import { isAdded, placeOf, workingFolderOf } from './place.js';
import { type Survey, survey } from './survey.js';

export interface Surveyed extends Application {
  readonly language: Language | undefined;
  readonly surveys: readonly Survey[];
  /** What was started is not the user's own code, but an interpreter or an installed script. */
  readonly isTool: boolean;
  /** Code of the user's that has been installed among the modules. */
  readonly installedCode: readonly ImagePath[];
}

const NEVER_RUN = /\/(tests?|spec|__tests__|docs?|examples?)\/|[._-](test|spec|min)\.\w+$|\/test_[^/]*$/;
const TOOL_BIN = /\/(\.local|bundle|vendor|\d[\d.]+)\/bin$/;
/** So many of a project's files are read for evidence. */
const MAX_SOURCES = 5000;

const known = new WeakMap<Target, Surveyed | undefined>();

export function applicationOf(context: Context, target: Target): Surveyed | undefined {
  if (!known.has(target)) known.set(target, findApplication(context, target));
  return known.get(target);
}

/** The files of code that the arguments of an interpreter, or of one of its tools, name. */
export function entriesIn(language: Language, { kind, cause }: Target, place: Place): string[] {
  const args = cause?.args ?? [];
  const operands = args.filter((word) => !word.startsWith('-'));
  const pathFor = (word: string) => fromFolder(place.workingFolder, word.replace(/^\.\//, ''));
  // A script that is meant as a command has no ending.
  const isScript = (path: string) => {
    const head = resolveFile(place.root, path)?.node;
    return kind !== 'script' && head && !nameOf(path).includes('.') && !hasElfMagic(readHead(head, 4));
  };
  const paths = [
    ...(language.entriesIn?.(args, place) ?? []),
    ...operands.filter((word, at) => language.sources.test(word) || (at === 0 && isScript(pathFor(word)))),
  ];
  return [...new Set(paths.map(pathFor))].filter((path) => resolveFile(place.root, path));
}

function findApplication(context: Context, target: Target): Surveyed | undefined {
  const place = placeOf(context, target);
  const runtime = runtimeOf(context, target.interpreter ?? target);
  const other = runtime?.ecosystem.language ? undefined : otherLanguageOf(context, target, place);
  const language = runtime?.ecosystem.language ?? other;
  const isOwnScript = target.kind === 'script' && !target.owner && !isShellScript(target);
  if (!language && !isOwnScript) return undefined;

  const isTool = !isOwnScript || isInstalledTool(context, target, language);
  const named = language && isTool ? entriesIn(language, target, place) : [];
  // The files that a runtime is given are targets of their own.
  if (named.length > 0 && !other && !isOwnScript) return undefined;
  const given = other ? named.flatMap((path) => resolveFile(place.root, path)?.path ?? []) : [];
  const own = isTool ? given.filter((path) => !context.database.ownerOf(path)) : [target.path];
  const entries = isOwnScript ? [target.path] : own;

  const looksForItsWork = named.length === 0 && (isTool || isCommand(target.path));
  const projects = [
    ...own.flatMap((file) => ownProject(context, target, file, language) ?? []),
    ...(language && looksForItsWork ? givenProjects(context, target, language) : []),
    ...(language ? onModulePath(context, language, place, runtime?.developed) : []),
  ];
  const wanted = context.switches.app === 'off' ? [] : outermost(projects);
  const surveys = wanted.flatMap((folder) => survey(context, folder, language, entries) ?? []);
  const sources = [...new Set([...entries, ...sourcesIn(context, surveys, language)])];
  const args = target.cause?.args ?? [];
  const hasOwnArguments = args.length > 0 && target.cause?.workingFolder !== undefined && target.kind !== 'script';
  if (sources.length + surveys.length === 0 && !hasOwnArguments) return undefined;
  return {
    ...{ ...place, language, args, entries, surveys },
    isTool: isTool && own.length === 0,
    installedCode: runtime?.ownCode?.() ?? [],
    sources: sources.slice(0, MAX_SOURCES),
    interpreter: target.object,
    folders: surveys.map(({ folder }) => folder),
    installed: surveys.flatMap(({ installed }) => installed),
  };
}

/** The code that may run: that of its projects, less tests and examples, and what the user's flags have brought. */
function sourcesIn(context: Context, surveys: readonly Survey[], language: Language | undefined): ImagePath[] {
  const inProjects = surveys.flatMap(({ folder, paths }) =>
    paths.filter((path) => !NEVER_RUN.test(path.slice(folder.length))),
  );
  return [...inProjects, ...broughtByUser(context)].filter((path) => language?.sources.test(path) && !isModule(path));
}

function ownProject(context: Context, target: Target, file: ImagePath, language: Language | undefined) {
  if (isAdded(context, file)) return undefined;
  // A command that names the script in full says nothing of the folder that it happens to be given in.
  const isSpelledOut = target.cause?.args?.some((word) => word === target.spelled || word === file) ?? true;
  return projectOf(context, file, language, isSpelledOut ? context.workdir : workingFolderOf(context, target));
}

/** A tool such as a server or a task runner finds the application in the working folder, or in one that it is given. */
function givenProjects(context: Context, tool: Target, language: Language): ImagePath[] {
  const { source } = context;
  const working = workingFolderOf(context, tool);
  if (!working) return [];
  const words = (tool.cause?.args ?? []).map((word) => word.replace(/^--[\w-]+=/, '')).filter(Boolean);
  const given = words.flatMap((word) => resolveFolder(source, fromFolder(working, word)) ?? []);
  // An interpreter may be only a part of a compiled program, whose project is no application.
  const isCompiled = (folder: ImagePath) => tool.kind === 'program' && !tool.owner && isSourceTree(source, folder);
  // With no manifest of its language, the folder that `bundle` is run in may be any checkout, with a stray script in it.
  const isInline = words.some((word) => /^-(c|e|-eval)$/.test(word)) && tool.kind === 'interpreter';
  const isOthers = LANGUAGES.some((each) => hasManifest(source, working, each)) && working !== context.workdir;
  const isMeant = hasManifest(source, working, language) || !(isInline || isOthers);
  return [...(isMeant ? [working] : []), ...given]
    .filter((folder) => isProject(context, folder, language, working) && !isCompiled(folder))
    .filter((folder) => holdsCode(source, folder, language))
    .map((folder) => (folder === working ? folder : (projectOf(context, imagePath(folder, '_'), language) ?? folder)));
}

function outermost(folders: readonly ImagePath[]): ImagePath[] {
  const all = [...new Set(folders)];
  return all.filter((folder) => !all.some((other) => other !== folder && isWithin(folder, other)));
}

/** A package manager put it beside the interpreter, among the modules, or in the bin of a folder for those. */
function isInstalledTool({ source, variables }: Context, { path, interpreter }: Target, language?: Language): boolean {
  const folder = parentOf(path);
  const isBeside = interpreter && resolveFile(source, `${folder}/${nameOf(interpreter.spelled)}`);
  const isForModules = (language?.variables ?? []).some((name) => parentOf(folder) === variables.get(name));
  return isModule(path) || (nameOf(folder) === 'bin' && Boolean(isBeside || isForModules || TOOL_BIN.test(folder)));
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
