// Code that does not come with a whole project gets the files that it names.
import { listSome } from '../../core/wording.js';
import { childOf, type ImagePath, imagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import { type Located, resolve } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { isShellScript } from '../evidence/shell-script.js';
import { literalsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import { isCommand, isModule, isOfTheBuilder } from '../layout.js';
import type { Context, Grounds, Need, Rule, Target } from '../rule.js';
import { applicationOf, isAdded, placeOf, workingFolderOf } from './application.js';
import { BUILD_FILE, isOwnFolder } from './folders.js';
import { isClutter } from './survey.js';

const COMPILED_SOURCE =
  /\.(c|cc|cpp|cxx|h|hh|hpp|go|rs|zig|swift|hs|nim|cr|d|s|S|java|ex|erl|kt|scala|cs|fs|o|a|rlib|rmeta|cmake|mk)$|\/(GNUmakefile|[Mm]akefile(\.\w+)?|CMakeCache\.txt|CMakeFiles)$/;
/** The system's folders, and those in a home folder that are its owner's alone. */
const NOT_AN_APPLICATIONS =
  /^\/(s?bin|boot|dev|etc|lib\w*|proc|run|sys|tmp|usr|var(?!\/www))(\/|$)|^(\/root|\/home\/[^/]+)\/\./;
/** What web frameworks in any language read without being told to. */
const CONVENTIONS = /^(templates|static|views|public)$/;

/** A script's own text names files, beside it or in the working folder. */
export const namedByScript: Rule = {
  id: 'application/named-by-script',
  switch: 'app',
  about: ['script', 'interpreter'],
  *find(target, context) {
    const { root } = placeOf(context);
    const application = applicationOf(context, target);
    const isOwn = target.kind === 'script' && !target.owner && !isModule(target.path) && !application?.isTool;
    if (!application && !(isOwn && isShellScript(target))) return;
    const own = isOwn && !isCommand(target.path) && !isAdded(context, target.path) ? [parentOf(target.path)] : [];
    const above = own.map(parentOf).filter((folder) => isOwnFolder(context, folder));
    const working = [workingFolderOf(context, target) ?? []].flat();
    const folders = [...new Set([...working, ...own, ...above])];

    if (!application) {
      const words = scriptAt(root, target.path)
        .replace(/^\s*#.*/gm, '')
        .split(/[\s;&|<>()"'=:,]+/);
      // A bare word in a script is more often a command or a message.
      const paths = words.filter((word) => /[./]/.test(word));
      return yield* filesNamedIn(context, paths, folders, target.path, true);
    }
    const loose = folders.filter((folder) => !application.folders.some((each) => isWithin(folder, each)));
    for (const source of application.sources.filter((path) => !isModule(path) && !isAdded(context, path))) {
      const text = scriptAt(root, source);
      if (!text.includes('\0'))
        yield* filesNamedIn(
          context,
          literalsIn(text),
          application.folders.length > 0 ? loose.filter((each) => working.includes(each)) : loose,
          source,
        );
    }
    if (application.folders.length > 0 && working.every((folder) => !loose.includes(folder))) return;
    if (application.sources.length === 0) return;
    const isExpected = (name: string) => CONVENTIONS.test(name) || application.language?.conventions?.test(name);
    for (const folder of loose.filter((each) => working.includes(each) || own.includes(each))) {
      for (const name of root.list(folder).filter(isExpected))
        yield takeData(context, childOf(folder, name), { confidence: 'likely', evidence: 'its usual name' });
    }
    if (application.folders.length === 0) yield* own.flatMap((folder) => hintAtRest(context, folder, target, true));
  },
};

/** What `words` name, from any of `folders` or in full. A part that is worked out at run time stands for any name. */
export function* filesNamedIn(
  context: Context,
  words: readonly string[],
  folders: readonly ImagePath[],
  by: ImagePath,
  mayRun = false,
): Generator<Need> {
  const { source, tree } = context;
  const grounds = { confidence: 'likely', evidence: 'named in it', by } as const;
  for (const word of new Set(words)) {
    // `$HERE/a`, `{base}/a` and `__DIR__ . '/a'` are all taken for `a`.
    const tail = word.replace(/^(\$\{?\w+\}?|[#$]?\{[^}]*\}|%s)(?=\/)/, '').replace(/\/[^/]*[*?$%{#].*/s, '');
    if (!/^[\w./@+-]*\w[\w./@+-]*$/.test(tail)) continue;
    // A variable that starts a path most often stands for the script's own place.
    const isFromHome = tail.startsWith('/') && !word.startsWith('/');
    const places = folders.filter(
      (folder) => !isFromHome || (isWithin(by, folder) && by.split('/').length - folder.split('/').length <= 2),
    );
    for (const folder of [...(word.startsWith('/') ? [TOP] : []), ...places]) {
      const path = imagePath(folder, tail);
      const found = resolve(source, path);
      if (!found || !mayTake(context, found, folder) || isWithin(by, found.path)) continue;
      if (
        found.node.type === 'directory' &&
        (folders.some((each) => isWithin(each, found.path)) || tree.list(found.path).length > 0)
      )
        continue;
      // `/media` is as likely to be a page's address.
      const isDoubtful = found.node.type === 'directory' && parentOf(found.path) === TOP;
      if (mayRun && found.node.type === 'file' && found.node.mode & 0o111) yield { command: path, ...grounds };
      else yield takeData(context, path, isDoubtful ? { ...grounds, confidence: 'guess' } : grounds);
      if (!word.startsWith('/') && tail === word && folder === placeOf(context).workingFolder)
        yield { workdir: folder };
    }
  }
}

/** A file or folder, less source code and clutter. */
export function takeData(context: Context, path: string, grounds: Grounds, reader?: Target): Need {
  const { source } = context;
  const top = resolve(source, path);
  const isCompiled = reader?.kind !== 'interpreter';
  const isWanted = (found: Located) => !isClutter(context, found) && !(isCompiled && isSourceCode(found.path));
  if (top?.node.type !== 'directory') return { trees: top && isWanted(top) ? [path] : [], ...grounds };
  const holdsOutput = context.outputs?.some((output) => isWithin(output, top.path));
  if (holdsOutput) return { files: [...walk(source, top.path, isWanted)].map((each) => each.path), ...grounds };
  const unwanted = {
    test(each: string) {
      const node = source.lookup(each as ImagePath);
      return node !== undefined && !isWanted({ path: each as ImagePath, node });
    },
  };
  return { trees: [path], unwanted, ...grounds };
}

export function isSourceCode(path: string): boolean {
  return COMPILED_SOURCE.test(path) || BUILD_FILE.test(nameOf(path));
}

/** Whether something that was found from `folder` may be an application's. */
export function mayTake(context: Context, found: Located, folder: ImagePath): boolean {
  const { path, node } = found;
  const isInside = isWithin(path, folder) && isOwnFolder(context, folder, true);
  const isBeside = folder !== TOP && isWithin(folder, '/tmp') && isWithin(path, folder);
  if (!isInside && !isBeside && NOT_AN_APPLICATIONS.test(path)) return false;
  if (isClutter(context, found) || isSourceCode(path) || isOfTheBuilder(path)) return false;
  return node.type === 'directory' ? isOwnFolder(context, path) : !context.database.ownerOf(path);
}

/** One hint for all that lies beside a program and was not taken, less what no program reads. */
export function hintAtRest(context: Context, folder: ImagePath, { path }: Target, isScript = false): Need[] {
  const { source, tree } = context;
  if (!isOwnFolder(context, folder, true) && !isScript) return [];
  if (folder === TOP || isWithin(folder, '/tmp') || /\/(target|libs)$/.test(folder)) return [];
  const isData = (found: Located) =>
    !/\/(\.[^/]*|README[^/]*|LICEN[CS]E[^/]*|CHANGELOG[^/]*|Dockerfile[^/]*|[^/]*compose\.ya?ml|docs?|tests?|testdata|examples?|vendor|target|build|deps|incremental|[^/]*\.(md|log))$/.test(
      found.path,
    ) &&
    !isSourceCode(found.path) &&
    !isClutter(context, found) &&
    !(found.node.type === 'file' && found.node.mode & 0o111);
  const holdsData = (top: ImagePath) => {
    for (const { node } of walk(source, top, isData)) if (node.type === 'file') return true;
    return false;
  };
  const rest = source.list(folder).filter((name) => {
    const child = childOf(folder, name);
    const node = source.lookup(child);
    return (
      node && !tree.lookup(child) && isData({ path: child, node }) && (node.type !== 'directory' || holdsData(child))
    );
  });
  if (rest.length === 0) return [];
  const example = childOf(folder, rest[0] ?? '');
  return [{ hint: `left out beside ${path}: ${listSome(rest, 5)}; add what it reads, as with --include ${example}` }];
}
