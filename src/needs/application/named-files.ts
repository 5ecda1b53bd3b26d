// Follows the words of code and settings to the files that they name.
import { type ImagePath, imagePath, isWithin, parentOf, TOP } from '../../root/paths.js';
import { type Located, resolve, resolveFile } from '../../root/resolve.js';
import { scriptAt } from '../evidence/strings.js';
import { isCommand, isModule, isOfTheBuilder, isPublicLibrary, unitOf } from '../layout.js';
import type { Context, Grounds, Need } from '../rule.js';
import { folderToWriteIn, mayTake, takeData } from './data.js';
import { isOwnFolder } from './folders.js';
import { placeOf } from './place.js';

export const SETTINGS = /\.(conf|cfg|ini|toml|ya?ml|properties|json|xml|env|hcl)$|[a-z]file$/;
const OF_THE_SYSTEM = /^\/(etc|usr|var|run)\//;
/** A larger file is data, whatever it is called. */
const MAX_SETTINGS_BYTES = 100_000;

const SCHEME = /^(file|sqlite3?|jdbc:\w+):(\/\/\/(?=[/\w.])|\/\/)?/;
/** `$HERE/a`, `{base}/a`, `%s/a`. */
const LEADING_VARIABLE = /^(\$\{?\w+\}?|[#$]?\{[^}]*\}|%s)(?=\/)/;
/** `pages/*.html` and `pages/{name}` name their folder. */
const WORKED_OUT_END = /\/[^/]*[*?$%{#].*/s;

interface NamedPath {
  readonly path: string;
  /** What it starts from: `/a`, `$HERE/a` or `a`. */
  readonly from: 'top' | 'variable' | 'here';
  /** No part of it is worked out at run time. */
  readonly isWhole: boolean;
}

/** Looks for what words name, from any of `folders` or in full. */
export class NamedFiles {
  readonly #tried = new Set<string>();

  constructor(
    readonly context: Context,
    /** What has been left out on purpose. */
    readonly ignored: readonly ImagePath[] = [],
  ) {}

  /** A part of a word that is worked out at run time stands for any name. If `mayRun`, an executable is a command. */
  *in(words: readonly string[], folders: readonly ImagePath[], by: ImagePath, mayRun = false): Generator<Need> {
    const grounds = { confidence: 'likely', evidence: 'named in it', by } as const;
    const isNearScript = (folder: ImagePath) => isWithin(by, folder) && depthOf(by) - depthOf(folder) <= 2;
    for (const { path: spelled, from, isWhole } of [...new Set(words)].flatMap(pathIn)) {
      const isOfTheSystem = from === 'top' && OF_THE_SYSTEM.test(spelled);
      if (isOfTheSystem && this.#isNew(spelled)) yield* this.#ofTheSystem(imagePath(spelled), grounds);

      // `__DIR__ . '/a'` looks like a full path too, and a variable most often stands for the script's own place.
      const starts = { top: [TOP, ...folders], variable: folders.filter(isNearScript), here: folders }[from];
      for (const folder of starts) {
        const path = imagePath(folder, spelled);
        const found = this.#isNew(`${folder}\0${spelled}`) ? resolve(this.context.source, path) : undefined;
        if (!found && folder === TOP && from === 'top' && isWhole && !isOfTheSystem)
          yield* folderToWriteIn(this.context, path, grounds);
        if (!found || !this.#mayTake(found, folder, folders, by)) continue;
        // `/media` is as likely to be a page's address.
        const isDoubtful = found.node.type === 'directory' && parentOf(found.path) === TOP && from === 'top';
        if (mayRun && found.node.type === 'file' && found.node.mode & 0o111) yield { command: path, ...grounds };
        else yield takeData(this.context, path, isDoubtful ? { ...grounds, confidence: 'guess' } : grounds);
        if (from === 'here' && folder === placeOf(this.context).workingFolder) yield { workdir: folder };
        yield* this.inSettings(found.path, folders);
      }
    }
  }

  /** What a file names in turn, if it holds settings and no package owns it. */
  *inSettings(path: ImagePath, folders: readonly ImagePath[], isWanted = (_: string) => true): Generator<Need> {
    const { root } = placeOf(this.context);
    const size = SETTINGS.test(path) ? resolveFile(root, path)?.node.size : undefined;
    if (size === undefined || size > MAX_SETTINGS_BYTES || !this.#isNew(`in ${path}`)) return;
    if (this.context.database.ownerOf(path)) return;
    // A key is no file's name.
    const values = scriptAt(root, path).replace(/^\s*[#;].*|^[\s"]*[\w.-]+"?\s*[:=]|^\s*\[[\w.-]+\]/gm, ' ');
    yield* this.in(values.split(/[\s"'=;,<>[\]]+/).filter(isWanted), folders, path);
  }

  #mayTake(found: Located, folder: ImagePath, folders: readonly ImagePath[], by: ImagePath): boolean {
    const { context, ignored } = this;
    const { path, node } = found;
    if (isWithin(by, path) || ignored.some((each) => isWithin(path, each)) || !mayTake(context, found, folder))
      return false;
    if (node.type !== 'directory') return true;
    return !folders.some((each) => isWithin(each, path)) && context.tree.list(path).length === 0;
  }

  /** Settings, fonts, word lists and the like. Programs, libraries and modules are for other rules to find. */
  *#ofTheSystem(path: ImagePath, grounds: Grounds & { by: ImagePath }): Generator<Need> {
    const { context } = this;
    const found = resolve(context.source, path);
    if (!found || /^\/(run|var\/(run|log|cache))\//.test(path)) return yield* folderToWriteIn(context, path, grounds);
    const isForOthers = [isCommand, isModule, isPublicLibrary, isOfTheBuilder].some((is) => is(path));
    if (isForOthers || !unitOf(path) || isWithin(grounds.by, found.path)) return;
    if (found.node.type === 'directory' && !isOwnFolder(context, found.path)) return;
    yield takeData(context, path, grounds);
    yield* this.inSettings(found.path, []);
  }

  #isNew(key: string): boolean {
    if (this.#tried.has(key)) return false;
    this.#tried.add(key);
    return true;
  }
}

/** The part of a word that is a fixed path, if any is. */
function pathIn(spelled: string): NamedPath | [] {
  const word = spelled.replace(SCHEME, (_, scheme, slashes) => (scheme === 'file' && slashes === '///' ? '/' : ''));
  const path = word.replace(LEADING_VARIABLE, '').replace(WORKED_OUT_END, '');
  if (!/^[\w./@+-]*$/.test(path) || !/\w/.test(path)) return [];
  return {
    path,
    from: word.startsWith('/') ? 'top' : path.startsWith('/') ? 'variable' : 'here',
    isWhole: path === word,
  };
}

function depthOf(path: ImagePath): number {
  return path.split('/').length;
}
