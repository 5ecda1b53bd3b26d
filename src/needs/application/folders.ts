// Which folders are one application's own, and which file belongs to which project.
import { childOf, type ImagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import type { Located } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import type { Language } from '../ecosystems/language.js';
import { ancestorsOf } from '../evidence/files.js';
import { isModule } from '../layout.js';
import type { Context } from '../rule.js';

const HOME = '/root|/home/[^/]+';
const SYSTEM = '(/usr(/local)?)?(/(s?bin|games|lib(32|64|exec)?|share|include|etc))?';
/** Folders that hold the things of many programs, or of a person. */
const SHARED = new RegExp(
  `^(${SYSTEM}/?|/(opt|home|mnt|media|boot|tmp|var(/(lib|tmp|local|opt))?)|/(proc|sys|dev|run|var/(log|cache|run))(/.*)?|` +
    String.raw`(${HOME})(/(Desktop|Documents|Downloads|\.config|\.local(/(bin|lib|share))?|\.\w+/bin))?)$`,
);
/** These hold one application if its manifest is right there, and otherwise several. */
const SHARED_UNLESS_MARKED = /^\/(srv|usr\/(local\/)?src|var\/www|tmp\/[^/]*[-.][A-Za-z0-9]{6,10})$/;
/** The name says that the folder is only a part of a project. */
const PART = /^(s?bin|exe|scripts?|tools|src|lib|libs|app|dist|build|out|public|web|target)$/;
const STICKY = 0o1000;

/** What a compiler's project has in its top folder. */
const BUILD_FILE =
  /^(go\.(mod|sum|work)|Cargo\.(toml|lock)|CMakeLists\.txt|meson\.build|configure\.ac|pom\.xml|build\.(gradle(\.kts)?|sbt|zig)|mix\.(exs|lock)|rebar\.config|Package\.swift|dune-project|shard\.yml|dub\.(json|sdl)|pubspec\.yaml|.*\.(csproj|fsproj|sln|cabal|nimble|gpr))$/;

const COMPILED_SOURCE =
  /\.(c|cc|cpp|cxx|h|hh|hpp|go|rs|zig|swift|hs|ml|mli|nim|cr|d|dart|f90|pas|adb|ads|s|S|java|ex|erl|kt|scala|cs|fs|o|a|rlib|rmeta|cmake|mk)$|\/(GNUmakefile|[Mm]akefile(\.\w+)?|CMakeCache\.txt)$/;
/** A person works in a home folder that has one of these. */
const LIVED_IN = /^(\.(ssh|gnupg|aws|kube|gitconfig|\w+_history|viminfo)|Desktop|Documents|Downloads|snap)$/;
/** So much of a folder is looked through for code. */
const MAX_LOOKED_AT = 2000;

/** Whether a folder may belong to a single application. `isMarked` says that it has that application's manifest. */
export function isOwnFolder(context: Context, folder: ImagePath, isMarked = false): boolean {
  const { source, database, variables } = context;
  if (SHARED.test(folder) || (!isMarked && SHARED_UNLESS_MARKED.test(folder))) return false;
  if (folder === variables.get('HOME') && folder !== context.workdir) return false;
  if ((source.lookup(folder)?.mode ?? STICKY) & STICKY || source.list(folder).includes('.bashrc')) return false;
  if (/^(s?bin|scripts)$/.test(nameOf(folder)) && !isOwnFolder(context, parentOf(folder), true)) return false;
  // Web servers own the folder that sites are put in.
  return isWithin(folder, '/var/www') || !database.ownerOf(folder);
}

export function hasManifest(root: Root, folder: ImagePath, language: Language | undefined): boolean {
  const names = root.list(folder);
  return names.some((name) => language?.manifests?.test(name)) && (language?.isProject?.(root, folder) ?? true);
}

/**
 * Whether the folder can be taken whole: it is the application's own, and no compiler's source tree. A home folder is
 * only where a Dockerfile has made it the working folder of a project.
 */
export function isProject(
  context: Context,
  folder: ImagePath,
  language: Language | undefined,
  workdir = context.workdir,
): boolean {
  const isMarked = hasManifest(context.source, folder, language);
  if (isHome(folder))
    return isMarked && folder === workdir && !context.source.list(folder).some((name) => LIVED_IN.test(name));
  return isOwnFolder(context, folder, isMarked) && (isMarked || !isSourceTree(context.source, folder));
}

/** The project that a file of code belongs to: the nearest folder with a manifest, or else a folder of its own. */
export function projectOf(
  context: Context,
  file: ImagePath,
  language: Language | undefined,
  workdir = context.workdir,
): ImagePath | undefined {
  const { source } = context;
  if (isModule(file)) return undefined;
  const above = ancestorsOf(file);
  const own = ownFoldersAbove(context, file);
  const marked = own.find((folder) => hasManifest(source, folder, language));
  if (marked) return marked;

  const home = above.find((folder) => isHome(folder) && isProject(context, folder, language, workdir));
  if (home) return home;

  const named = own.find((folder) => folder === workdir);
  if (named && isProject(context, named, language)) return named;
  let [top] = own;
  for (const next of own.slice(1)) {
    const isPart = top && (PART.test(nameOf(top)) || language?.isPackage?.(source, top));
    if (!isPart || !isProject(context, next, language)) break;
    top = next;
  }
  // A compiler's output folder has much else in it.
  if (top && /^(target|libs)$/.test(nameOf(top)) && above.some((folder) => isSourceTree(source, folder)))
    return undefined;
  return top && isProject(context, top, language) ? top : undefined;
}

/** The folders above a project, as far as they are one repository: its code may reach for their other parts. */
export function repositoryAround(context: Context, project: ImagePath): ImagePath[] {
  const own = ownFoldersAbove(context, project);
  const isTop = (folder: ImagePath) =>
    folder === context.workdir ||
    /^(\/opt|\/srv|\/usr\/src)?\/[^/]+$/.test(folder) ||
    context.source.list(folder).some((name) => /^(\.git|\.dockerignore|Dockerfile)$/.test(name));
  return own.slice(0, own.findIndex(isTop) + 1);
}

/** Nearest first, up to the first one that is shared. */
function ownFoldersAbove(context: Context, path: ImagePath): ImagePath[] {
  const above = ancestorsOf(path);
  const firstShared = above.findIndex((folder) => folder === TOP || !isOwnFolder(context, folder, true));
  return above.slice(0, firstShared);
}

export function isHome(folder: string): boolean {
  return new RegExp(`^(${HOME})$`).test(folder);
}

export function isSourceTree(root: Root, folder: ImagePath): boolean {
  const names = root.list(folder);
  const hasC = (each: ImagePath) => root.list(each).some((name) => /\.(c|cc|cpp)$/.test(name));
  const isMade =
    names.includes('Makefile') && (hasC(folder) || (names.includes('src') && hasC(childOf(folder, 'src'))));
  return isMade || names.some((name) => BUILD_FILE.test(name));
}

export function isSourceCode({ path, node }: Located): boolean {
  // `conf.d` is not in the language D.
  if (node.type === 'directory') return nameOf(path) === 'CMakeFiles';
  return COMPILED_SOURCE.test(path) || BUILD_FILE.test(nameOf(path));
}

/** Whether an interpreter or its tools can have been started for what is in a folder: code, or a site to serve. */
export function holdsCode(root: Root, folder: ImagePath, language: Language): boolean {
  if (hasManifest(root, folder, language)) return true;
  const isNear = ({ path }: Located) => !isModule(path) && path.slice(folder.length).split('/').length <= 4;
  let left = MAX_LOOKED_AT;
  for (const { path } of walk(root, folder, isNear)) {
    if (language.sources.test(path) || path === `${folder}/index.html`) return true;
    if (--left === 0) break;
  }
  return false;
}
