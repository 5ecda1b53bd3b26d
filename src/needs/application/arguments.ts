// Arguments and variables name the files that a program is to read.
import { formatSize } from '../../core/size.js';
import { fromFolder, type ImagePath, isWithin } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { LANGUAGES } from '../ecosystems/index.js';
import type { Place } from '../ecosystems/language.js';
import { isTaken } from '../evidence/files.js';
import { scriptAt } from '../evidence/strings.js';
import { isOfTheBuilder } from '../layout.js';
import type { Context, ImageRule, Need, Rule } from '../rule.js';
import { placeOf } from './application.js';
import { reliesOn } from './command.js';
import { isOwnFolder } from './folders.js';
import { filesNamedIn, takeData } from './named-files.js';

const AT_RUN_TIME = /^\/(dev|proc|sys|run|var\/(run|log|cache))(\/|$)/;
const SETTINGS = /\.(conf|cfg|ini|toml|ya?ml|properties)$|file$/;
/** Other rules read these, or they name a place and not what is in it. */
const NOT_CONTENT = /^(PATH|HOME|PWD|SHELL|TZ|TZDIR|TMP(DIR)?|TEMP|LD_\w+|SSL_CERT_\w+|GOPATH|GOROOT|\w*CACHE\w*)$/;
/** A variable's larger folder may be a whole toolchain. */
const MAX_FOLDER_BYTES = 5_000_000;

/** The files and folders among a command's arguments, and what those files name in turn. */
export const namedByArguments: Rule = {
  id: 'application/arguments',
  switch: 'data',
  about: ['program', 'script', 'interpreter'],
  *find(target, context) {
    const { args = [], workingFolder, confidence } = target.cause ?? {};
    if (workingFolder === undefined || confidence === undefined) return;
    const place = placeOf(context, target);
    for (const word of args.flatMap(pathsInWord)) {
      const path = fromFolder(workingFolder, word);
      const found = resolve(place.root, path);
      if (!found && confidence === 'declared' && args.includes(word)) yield* warnIfMissed(context, word, path);
      if (!found || AT_RUN_TIME.test(found.path) || isOfTheBuilder(found.path)) continue;
      const isFolder = found.node.type === 'directory';
      // The working folder itself is a project or nothing.
      if (isFolder && (isWithin(workingFolder, found.path) || !isOwnFolder(context, found.path, true))) continue;

      const grounds = { confidence, evidence: 'its argument' };
      if (isFolder)
        yield takeData(
          context,
          path,
          { ...grounds, confidence: isWithin(path, '/var/www') ? confidence : 'likely' },
          target,
        );
      else if (confidence === 'declared') yield { files: [path], ...grounds };
      else yield { trees: [path], ...grounds };
      if (!word.startsWith('/')) yield* reliesOn(context, place);
      if (found.node.type === 'file' && SETTINGS.test(path) && !context.database.ownerOf(found.path))
        yield* filesNamedIn(
          context,
          scriptAt(place.root, path).split(/[\s"'=;,]+/),
          [workingFolder as ImagePath],
          found.path,
        );
    }
  },
};

/** What the image's variables name. It comes last, since a folder that other rules have taken from needs no more. */
export const namedByVariables: ImageRule = {
  id: 'application/variables',
  switch: 'data',
  *find(_, context) {
    if (!context.inherited) return;
    const place = placeOf(context);
    for (const [variable, value] of context.variables) {
      if (NOT_CONTENT.test(variable) || !context.env?.includes(`${variable}=${value}`)) continue;
      if (LANGUAGES.some((each) => each.variables?.includes(variable))) continue;
      for (const word of value.split(/\s+/).flatMap(pathsInWord))
        yield* namedByVariable(context, place, variable, word);
    }
  },
};

function* namedByVariable(context: Context, place: Place, variable: string, word: string): Generator<Need> {
  const { source } = context;
  const path = fromFolder(place.workingFolder, word);
  const found = /[./]/.test(word) ? resolve(source, path) : undefined;
  if (!found || AT_RUN_TIME.test(found.path) || isOfTheBuilder(found.path)) return;
  const grounds = { confidence: 'declared', evidence: `$${variable}` } as const;
  if (found.node.type === 'file') {
    const isProgram =
      found.node.mode & 0o111 && /^(#!|\x7fELF)/.test(scriptAt(source, path)) && !/\.so(\.|$)/.test(path);
    yield isProgram ? { command: path, ...grounds } : { files: [path], ...grounds };
  } else {
    if (context.tree.list(found.path).length > 0 || !isOwnFolder(context, found.path)) return;
    const size = sizeUpTo(context, found.path, MAX_FOLDER_BYTES);
    const tooLarge = `left out ${path}, which ${variable} names, since it is over ${formatSize(MAX_FOLDER_BYTES)}`;
    if (size > MAX_FOLDER_BYTES) return yield { hint: `${tooLarge}: if it is needed, add --include ${path}` };
    yield takeData(context, path, { ...grounds, confidence: 'likely' });
  }
  yield { variable };
  if (!word.startsWith('/')) yield* reliesOn(context, place);
}

/** `--config=a.yml`, `-javaagent:a.jar`, `@options`, `lib/*:classes`, `sqlite:////data/a.db`. */
function pathsInWord(word: string): string[] {
  const parts = /\s/.test(word) ? [] : word.replace(/\w+:\/\/(?!\/)\S*/, '').split(/[=:,@]/);
  const paths = parts.map((part) => part.replace(/^\/{3}(?=\/)|^\/\/(?=\/)|^\.\/(?=.)|\/\*[^/]*$/g, ''));
  return [...new Set([word, ...paths])].filter((path) => path !== '' && !path.startsWith('-'));
}

/** A mount may supply the file, and a name such as out.json may be one to write. Code and settings seldom are. */
function* warnIfMissed(context: Context, word: string, path: string): Generator<Need> {
  const isRead =
    /\.(sh|conf|cfg|ini|toml|ya?ml|properties)$/.test(word) || LANGUAGES.some(({ sources }) => sources.test(word));
  if (isRead && /^[\w./-]+$/.test(word) && !/^\/(tmp|run|var)\//.test(path) && !isTaken(context, path))
    yield { warning: `the command names ${word}, but there is no ${path.replace(/^\/+/, '/')}` };
}

function sizeUpTo({ source }: Context, folder: ImagePath, limit: number): number {
  let size = 0;
  for (const { node } of walk(source, folder)) {
    if (node.type === 'file') size += node.size;
    if (size > limit) break;
  }
  return size;
}
