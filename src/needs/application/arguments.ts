import { fromFolder, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import { LANGUAGES } from '../ecosystems/index.js';
import { isTaken } from '../evidence/files.js';
import { firstImport } from '../evidence/objects.js';
import { isOfTheBuilder } from '../layout.js';
import type { Context, Need, Rule } from '../rule.js';
import { applicationOf } from './application.js';
import { folderToWriteIn, takeData } from './data.js';
import { isOwnFolder, isSourceTree } from './folders.js';
import { NamedFiles } from './named-files.js';
import { placeOf, reliesOn } from './place.js';

export const AT_RUN_TIME = /^\/(dev|proc|sys|run|var\/(run|log|cache))(\/|$)/;

/** The files and folders among a command's arguments, and what those files name in turn. */
export const namedByArguments: Rule = {
  id: 'application/arguments',
  switch: 'data',
  about: ['program', 'script', 'interpreter'],
  *find(target, context) {
    const { args = [], workingFolder, confidence } = target.cause ?? {};
    if (workingFolder === undefined || confidence === undefined) return;
    const place = placeOf(context, target);
    const grounds = { confidence, evidence: 'its argument' };
    const named = new NamedFiles(context);
    const projects = applicationOf(context, target)?.folders ?? [];
    // An installed server may be meant to serve the working folder. The user's own program names what it reads.
    const mayServe =
      confidence === 'declared' &&
      target.kind === 'program' &&
      target.owner &&
      firstImport(target.object, ['listen', 'apr_socket_listen']);
    const here = resolveFolder(place.root, workingFolder);
    if (mayServe && here && isSite(context, here)) {
      yield takeData(context, here, { confidence: 'likely', evidence: 'the site in its working folder' });
      yield* reliesOn(context, place);
    }
    for (const word of args.flatMap(pathsInWord)) {
      const path = fromFolder(workingFolder, word);
      const found = resolve(place.root, path);
      if (!found && confidence === 'declared' && args.includes(word)) yield* warnIfMissed(context, word, path);
      if (!found || AT_RUN_TIME.test(found.path)) {
        if (/^[\w./-]*\w\/[\w.-]+$/.test(word)) yield* folderToWriteIn(context, path, grounds);
        continue;
      }
      if (isOfTheBuilder(found.path)) continue;

      if (found.node.type !== 'directory') {
        yield confidence === 'declared' ? { files: [path], ...grounds } : { trees: [path], ...grounds };
        yield* named.inSettings(found.path, [...new Set([workingFolder as ImagePath, parentOf(found.path)])]);
      } else if (mayBeData(context, found.path, workingFolder, projects)) {
        yield takeData(context, path, { ...grounds, confidence: isWithin(path, '/var/www') ? confidence : 'likely' });
      } else continue;
      if (!word.startsWith('/')) yield* reliesOn(context, place);
    }
  },
};

/** `--config=a.yml`, `-javaagent:a.jar`, `@options`, `lib/*:classes`, `sqlite:////data/a.db`. */
export function pathsInWord(word: string): string[] {
  const parts = /\s/.test(word) ? [] : word.replace(/\w+:\/\/(?!\/)\S*/, '').split(/[=:,@]/);
  const paths = parts.map((part) => part.replace(/^\/{3}(?=\/)|^\/\/(?=\/)|^\.\/(?=.)|\/[^/]*\*.*/g, ''));
  return [...new Set([word, ...paths])].filter((path) => path !== '' && !path.startsWith('-'));
}

function isSite(context: Context, folder: ImagePath): boolean {
  const { source } = context;
  const hasIndex = source.list(folder).some((name) => /^index\.(html?|php)$/.test(name));
  return hasIndex && isOwnFolder(context, folder, true) && !isSourceTree(source, folder);
}

/** The working folder is a project or nothing, and a project has been taken with more care. */
function mayBeData(context: Context, folder: ImagePath, workingFolder: string, projects: readonly string[]): boolean {
  return !isWithin(workingFolder, folder) && !projects.includes(folder) && isOwnFolder(context, folder, true);
}

/** A mount may supply the file, and a name such as out.json may be one to write. Code and settings seldom are. */
function* warnIfMissed(context: Context, word: string, path: string): Generator<Need> {
  const isRead =
    /\.(sh|conf|cfg|ini|toml|ya?ml|properties)$/.test(word) || LANGUAGES.some(({ sources }) => sources.test(word));
  if (isRead && /^[\w./-]+$/.test(word) && !/^\/(tmp|run|var)\//.test(path) && !isTaken(context, path))
    yield { warning: `the command names ${word}, but there is no ${path.replace(/^\/+/, '/')}` };
}
