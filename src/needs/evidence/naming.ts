import { type ImagePath, nameOf, parentOf } from '../../root/paths.js';
import { type Code, mentions, pathsIn } from './strings.js';

/** Whether the code spells out a unit's place, in full or from its prefix on: `share/bison`, `misc/magic`. */
export function namesUnit(code: readonly Code[], unit: ImagePath): boolean {
  // libmagic asks for `magic`, and tries `magic.mgc` by itself.
  const name = nameOf(unit).replace(/(?<=.)\.[a-z]+$/, '');
  const folder = `${nameOf(parentOf(unit))}/`;
  // A package has many units in a few folders, and its libraries may be large: one search serves a whole folder.
  const isIn = (each: Code) => pathsIn(each, [folder]).some((path) => path.startsWith(folder + name));
  return code.some((each) => (/^[\w.+@~-]+$/.test(name) ? isIn(each) : mentions(each, folder + name)));
}

/** Whether a unit is called after one of these programs or packages: `git-core` after `git`, `vim` after `vim.basic`. */
export function isCalledAfter(unit: string, names: readonly string[]): boolean {
  return names.some((name) => stemOf(name) !== '' && stemOf(name) === stemOf(nameOf(unit)));
}

function stemOf(name: string): string {
  return /^(?:lib(?=[a-z]{2}))?([a-z]*)/.exec(name.toLowerCase())?.[1] ?? '';
}
