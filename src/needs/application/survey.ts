// What of a project belongs in an image.
import { repositoryOf } from '../../plan/secrets.js';
import { childOf, type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import type { Located } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { LANGUAGES } from '../ecosystems/index.js';
import type { Language } from '../ecosystems/language.js';
import { isSpare } from '../layout.js';
import type { Context } from '../rule.js';
import { hasManifest, isHome } from './folders.js';
import { parseIgnoreFile } from './ignore-file.js';

export interface Survey {
  readonly folder: ImagePath;
  /** Files, links and folders, each to be taken without what is in it. */
  readonly paths: readonly ImagePath[];
  /** Folders of installed modules, in any language. */
  readonly installed: readonly ImagePath[];
  /** What .dockerignore kept out. */
  readonly ignored: readonly ImagePath[];
}

const CLUTTER =
  /\/\.(cache|\w+[_-]cache|tox|nox|nyc_output|turbo|gradle|npm|pnpm-store|next\/cache|idea|vscode|github|devcontainer|terraform|DS_Store|(git|docker|container)ignore|gitattributes|gitmodules)$|\/(tmp|var)\/cache\/(?!prod(\/|$))./;
/** What builds in any language tend to make. */
const BUILT = /^(dist|build|out|lib|public|static|staticfiles|generated)$/;
/** What a build compiles among the sources, and folders that it makes for the application to write in. */
const COMPILED = /\.(so|node|mo)$/;
const WRITTEN = /^(logs?|tmp|temp|pids|sockets|run|var|data|storage|uploads|media|instance|sessions)$/;
/** With no manifest to say that a folder is one project, a larger one is taken for a store of data. */
const MAX_UNMARKED_BYTES = 256_000_000;
const MAX_UNMARKED_PATHS = 20_000;

/** Nothing, if the folder is too large to take on trust. The folders that lead to `entries` are never ignored. */
export function survey(
  context: Context,
  folder: ImagePath,
  language: Language | undefined,
  entries: readonly ImagePath[],
): Survey | undefined {
  const { source } = context;
  const ignoreFile = readText(source, `${folder}/.dockerignore`) ?? '';
  const [isNamed, hasExceptions] = [parseIgnoreFile(ignoreFile), /^\s*!/m.test(ignoreFile)];
  const [paths, installed, ignored]: [ImagePath[], ImagePath[], ImagePath[]] = [[], [], []];
  const builtFolders: ImagePath[] = [];

  // What .dockerignore names was never copied into a build stage. If it is there all the same, the build has made it.
  const isBuilt = ({ path, node }: Located) =>
    entries.some((entry) => isWithin(entry, path)) ||
    COMPILED.test(path) ||
    (node.type === 'directory' && (source.list(path).length === 0 || isBuildOutput(context, path, entries)));
  const isIgnored = (found: Located) => {
    const isInBuilt = builtFolders.some((each) => isWithin(found.path, each));
    if (!isInBuilt && language?.built?.test(nameOf(found.path))) return !builtFolders.push(found.path);
    if (isInBuilt || !isNamed(found.path.slice(folder.length + 1))) return false;
    if (isBuilt(found)) return !builtFolders.push(found.path);
    if (ignored.every((each) => !isWithin(found.path, each))) ignored.push(found.path);
    return true;
  };
  const passedOver = new Set<ImagePath>();
  const enter = (found: Located) => {
    const { path, node } = found;
    if (isClutter(context, found)) return false;
    const isFolder = node.type === 'directory';
    if (isFolder && LANGUAGES.some((each) => each.isInstalled?.(source, path))) return !installed.push(path);
    // Compilers and other tools mark the folders that they can make again.
    const isCache = isFolder && source.lookup(childOf(path, 'CACHEDIR.TAG')) && !isBuilt(found);
    const isPersonal = isHome(parentOf(path)) && nameOf(path).startsWith('.') && !language?.built?.test(nameOf(path));
    if (isCache || isPersonal) return false;
    if (!isIgnored(found)) return true;
    if (isFolder && WRITTEN.test(nameOf(path)) && !passedOver.has(parentOf(path))) return true;
    passedOver.add(path);
    return isFolder && hasExceptions;
  };

  const isMarked = hasManifest(source, folder, language) || entries.length === 0 || folder === context.workdir;
  let bytes = 0;
  for (const { path, node } of walk(source, folder, enter)) {
    if (!passedOver.has(path)) paths.push(path);
    if (node.type === 'file') bytes += node.size;
    if (!isMarked && (bytes > MAX_UNMARKED_BYTES || paths.length > MAX_UNMARKED_PATHS)) return undefined;
  }
  return { folder, paths, installed, ignored };
}

/** Version control, caches, editors' settings, and what we write or have written. */
export function isClutter({ source, outputs = [] }: Context, { path, node }: Located): boolean {
  if (repositoryOf(path) || CLUTTER.test(path) || isSpare(path) || node.type === 'special') return true;
  const isStagedFor = (output: string) =>
    parentOf(path) === parentOf(output as ImagePath) && nameOf(path).startsWith(`.${nameOf(output)}`);
  if (outputs.some((output) => output === path || isStagedFor(output))) return true;
  const names = node.type === 'directory' ? source.list(path) : [];
  return names.includes('oci-layout') || ['etc', 'tmp', 'usr'].every((name) => names.includes(name));
}

/** A folder with a build's usual name, which the code or a file beside it speaks of. */
function isBuildOutput({ source }: Context, folder: ImagePath, entries: readonly ImagePath[]): boolean {
  const name = nameOf(folder);
  if (!BUILT.test(name)) return false;
  const near = [parentOf(folder), ...entries.map(parentOf)].flatMap((each) => [
    ...walk(source, each, isShallowText(each)),
  ]);
  const isSaid = new RegExp(`["'\`/]${name}["'\`/]`);
  return near.some(({ path, node }) => node.type === 'file' && isSaid.test(readText(source, path) ?? ''));
}

function isShallowText(top: ImagePath): (found: Located) => boolean {
  return ({ path, node }) =>
    node.type === 'directory'
      ? parentOf(path) === top && !BUILT.test(nameOf(path)) && !nameOf(path).startsWith('.')
      : node.type === 'file' && node.size < 1_000_000 && LANGUAGES.some(({ sources }) => sources.test(path));
}
