import { flagFor } from '../../core/flag.js';
import { formatSize } from '../../core/size.js';
import { fromFolder, type ImagePath, isWithin } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { everythingIn, walk } from '../../root/walk.js';
import { LANGUAGES } from '../ecosystems/index.js';
import type { Place } from '../ecosystems/language.js';
import { mentions, scriptAt } from '../evidence/strings.js';
import { isOfTheBuilder } from '../layout.js';
import type { Context, ImageRule, Need } from '../rule.js';
import { AT_RUN_TIME, pathsInWord } from './arguments.js';
import { folderToWriteIn, takeData } from './data.js';
import { isOwnFolder } from './folders.js';
import { NamedFiles } from './named-files.js';
import { placeOf, reliesOn } from './place.js';
import { isStarted } from './roles.js';

/** Other rules read these, or they name a place and not what is in it. */
const NOT_CONTENT = /^(PATH|HOME|PWD|SHELL|TZ|TZDIR|TMP(DIR)?|TEMP|LD_\w+|SSL_CERT_\w+|GOPATH|GOROOT|\w*CACHE\w*)$/;
/** A variable's larger folder may be a whole toolchain, unless the application asks for the variable. */
const MAX_FOLDER_BYTES = 5_000_000;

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
        if (/[./]/.test(word)) yield* namedByVariable(context, place, variable, word);
    }
  },
};

function* namedByVariable(context: Context, place: Place, variable: string, word: string): Generator<Need> {
  const { source } = context;
  const path = fromFolder(place.workingFolder, word);
  const found = resolve(source, path);
  const grounds = { confidence: 'declared', evidence: `$${variable}` } as const;
  if (!found || AT_RUN_TIME.test(found.path))
    return yield* /^[\w./-]*\w\/[\w.-]+$/.test(word) ? folderToWriteIn(context, path, grounds) : [];
  if (isOfTheBuilder(found.path)) return;

  if (found.node.type === 'file') {
    const isProgram =
      found.node.mode & 0o111 && /^(#!|\x7fELF)/.test(scriptAt(source, path)) && !/\.so(\.|$)/.test(path);
    yield isProgram ? { command: path, ...grounds } : { files: [path], ...grounds };
    yield* new NamedFiles(context).inSettings(found.path, [place.workingFolder as ImagePath]);
  } else {
    if (isPartlyLeftState(context, found.path))
      return yield {
        hint: `left out what is in ${path}, which ${variable} names: if it is needed, add ${flagFor('--include', path)}`,
      };
    if (context.tree.list(found.path).length > 0 || !isOwnFolder(context, found.path)) return;
    if (isLarge(context, found.path) && !isAskedFor(context, variable)) {
      const what = `left out ${path}, which ${variable} names, since it is over ${formatSize(MAX_FOLDER_BYTES)}`;
      return yield { hint: `${what}: if it is needed, add ${flagFor('--include', path)}` };
    }
    // A folder in /var would otherwise come empty.
    yield takeData(context, path, { ...grounds, confidence: isWithin(found.path, '/var') ? 'declared' : 'likely' });
  }
  yield { variable };
  if (!word.startsWith('/')) yield* reliesOn(context, place);
}

/** What a service has in /var/lib is the builder's state as a rule. But Tomcat's applications are there too. */
function isPartlyLeftState(context: Context, folder: ImagePath): boolean {
  const isState = /^\/var\/lib\/./.test(folder) && !isOwnFolder(context, folder);
  return isState && context.source.list(folder).length > context.tree.list(folder).length;
}

function isLarge({ source }: Context, folder: ImagePath): boolean {
  let size = 0;
  for (const { node } of walk(source, folder)) {
    if (node.type === 'file') size += node.size;
    if (size > MAX_FOLDER_BYTES) return true;
  }
  return false;
}

/** Whether the program, or any code in the image, has the variable's name in it. */
function isAskedFor({ tree }: Context, variable: string): boolean {
  return everythingIn(tree).some(({ path, node }) => {
    const isCode = isStarted(node.reason) || LANGUAGES.some(({ sources }) => sources.test(path));
    return node.type === 'file' && isCode && mentions({ node }, variable);
  });
}
