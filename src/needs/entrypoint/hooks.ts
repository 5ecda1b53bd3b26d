// What an entrypoint script runs or loads without naming it as a command.
import { childOf, nameOf } from '../../root/paths.js';
import { type Located, resolveFolder } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { findLibrary } from '../evidence/objects.js';
import { absolutePathsIn, preloadsIn } from '../evidence/shell-paths.js';
import { isShellScript, type WholeScript, wholeScriptOf } from '../evidence/shell-script.js';
import type { Need, Rule } from '../rule.js';

const HOOK_FOLDER = /(\.d|hooks)$/;
const SHELL_TEXT = /\.(env|ba)?sh$/;
const LOOP = /\bfor \w+ in (\S+)\/\*([\w.]*)/g;
const LIBRARY_FOLDERS = ['/usr/lib', '/usr/lib64', '/usr/local/lib'];

/** A folder such as /docker-entrypoint.d, with all that its scripts need. */
export const hookFolders: Rule = {
  id: 'entrypoint/hooks',
  switch: 'data',
  about: ['script'],
  *find(script, context) {
    if (script.owner || !isShellScript(script)) return;
    const { source, database, keepAccounts: isImage } = context;
    const grounds = { confidence: 'likely', evidence: 'a folder of hooks' } as const;
    for (const spelled of hookFoldersIn(wholeScriptOf(context, script))) {
      const folder = resolveFolder(source, spelled);
      // On a builder, a package's folder has the builder's own settings in it.
      if (!folder || (!isImage && database.ownerOf(folder))) continue;
      yield { trees: [spelled], ...grounds, confidence: isImage ? 'declared' : 'likely' };
      for (const { path, node } of walk(source, folder)) {
        if (node.type === 'file' && node.mode & 0o111) yield { command: path, ...grounds };
        if (SHELL_TEXT.test(path)) yield { command: path, through: script.interpreter?.spelled, ...grounds };
      }
    }
  },
};

/** Those that are called so, and any whose shell scripts it goes through. */
function hookFoldersIn({ text, placesOf }: WholeScript): Set<string> {
  const looped = [...text.replaceAll('"', '').matchAll(LOOP)].flatMap(([, folder = '', ending = '']) =>
    HOOK_FOLDER.test(folder) || SHELL_TEXT.test(ending) ? placesOf(folder) : [],
  );
  return new Set([...absolutePathsIn(text).filter((path) => HOOK_FOLDER.test(path)), ...looped]);
}

/** The libraries that a script puts in LD_PRELOAD. */
export const scriptPreloads: Rule = {
  id: 'entrypoint/preloads',
  switch: 'data',
  about: ['script'],
  *find(script, context): Generator<Need> {
    if (!isShellScript(script)) return;
    const { source } = context;
    const { text } = wholeScriptOf(context, script);
    const grounds = { confidence: 'likely', evidence: 'LD_PRELOAD' } as const;
    for (const name of preloadsIn(text)) {
      const spelled = absolutePathsIn(text).filter((path) => nameOf(path) === name);
      if (spelled.length > 0) yield { files: spelled, ...grounds };
      else if (findLibrary(script.object, name)) yield { library: name, caller: script.object, ...grounds };
      else {
        const tops = LIBRARY_FOLDERS.flatMap((each) => resolveFolder(source, each) ?? []);
        const isNear = ({ path, node }: Located) => node.type === 'directory' && path.split('/').length <= 5;
        const folders = tops.flatMap((top) => [top, ...[...walk(source, top, isNear)].map(({ path }) => path)]);
        yield { files: folders.map((folder) => childOf(folder, name)), ...grounds };
      }
    }
  },
};
