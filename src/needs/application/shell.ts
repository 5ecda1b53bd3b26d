// The commands of a start script or a shell line, each with the folder and the variables that it is run with.
import { fromFolder, type ImagePath, parentOf } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import { LANGUAGES } from '../ecosystems/index.js';
import type { Place } from '../ecosystems/language.js';
import { readShell, type ShellFacts } from '../evidence/shell-commands.js';
import { parseShell } from '../evidence/shell-words.js';
import { withPath } from './place.js';

export interface Step {
  readonly words: readonly string[];
  readonly place: Place;
}

/** `script` is where the text lies, if it is a file's. */
export function stepsOf(text: string, start: Place, script?: ImagePath): Step[] {
  const { root, variables, workingFolder: workdir } = start;
  const facts = readShell(text, { paths: script ? [script] : [], variables, workdir });
  const searchPath = facts.searchPath.filter((folder) => resolveFolder(root, folder));
  const place = withPath({ ...start, variables: new Map([...variables, ...exportedBy(facts, start)]) }, searchPath);
  const places = [...foldersEntered(text, facts, start, script).reverse(), workdir].map((workingFolder) => ({
    ...place,
    workingFolder,
  }));
  // Which `cd` comes before a command depends on the branches taken, so the folder in which most of its words exist wins.
  return facts.runs.map((words) => ({
    words,
    place: places.reduce((best, each) => (fitOf(words, each) > fitOf(words, best) ? each : best)),
  }));
}

/** A folder that cannot be worked out is taken for the script's own. */
function foldersEntered(text: string, { placesOf }: ShellFacts, { root }: Place, script?: ImagePath): string[] {
  const words = parseShell(text).commands.flatMap(({ words: [name, ...args] }) => (name === 'cd' && args.at(-1)) || []);
  return words.flatMap((word) => {
    const places = [...placesOf(word), ...(script && word.includes('$') ? [parentOf(script)] : [])];
    return places.flatMap((path) => resolveFolder(root, path) ?? []).slice(0, 1);
  });
}

/** Those of its variables that say where code is found. */
function exportedBy({ valuesOf, placesOf }: ShellFacts, { root }: Place): [string, string][] {
  const names = LANGUAGES.flatMap(({ modulePath = [], variables = [] }) => [...modulePath, ...variables]);
  const filled = (part: string) => placesOf(part).find((path) => resolve(root, path)) ?? part;
  return names.flatMap((name) => {
    const parts = valuesOf(name).flatMap((value) => value.split(':').map(filled));
    const value = [...new Set(parts.filter((part) => part !== '' && !part.includes('$')))].join(':');
    return value === '' ? [] : [[name, value]];
  });
}

function fitOf([, ...args]: readonly string[], place: Place): number {
  const named = [...args, ...LANGUAGES.flatMap((language) => language.entriesIn?.(args, place) ?? [])];
  return named.filter((word) => word !== '' && resolve(place.root, fromFolder(place.workingFolder, word))).length;
}
