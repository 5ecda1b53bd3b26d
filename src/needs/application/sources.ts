import { type ImagePath, nameOf } from '../../root/paths.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { literalsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import { isSourceTree } from './folders.js';

const CODE = /(?<!_test)\.(c|cc|cpp|cxx|h|hpp|go|rs|zig|swift|hs|ml|nim|cr|d|dart|f90|pas|adb)$/;
const NOT_ITS_OWN = /^(\..*|vendor|third_party|target|node_modules|tests?|testdata|examples?)$/;
/** A line that names other code, or the field of a record. */
const NOT_A_PATH = /^\s*(\/\/|#\s*include|import\b|(\w+ )?"[^"]*"$).*|`\w+:"[^`]*`/gm;
const MAX_FILES = 2000;

const known = new WeakMap<Root, Map<ImagePath, Set<string> | undefined>>();

/** The parts of the paths that a compiled project's strings may be. Nothing, if the folder is no such project. */
export function namesInSources(root: Root, top: ImagePath): ReadonlySet<string> | undefined {
  const projects = known.get(root) ?? new Map<ImagePath, Set<string> | undefined>();
  if (!projects.has(top)) known.set(root, projects.set(top, isSourceTree(root, top) ? read(root, top) : undefined));
  return projects.get(top);
}

function read(root: Root, top: ImagePath): Set<string> {
  const names = new Set<string>();
  let left = MAX_FILES;
  for (const { path } of walk(root, top, (found) => !NOT_ITS_OWN.test(nameOf(found.path)))) {
    if (!CODE.test(path)) continue;
    const literals = literalsIn(scriptAt(root, path).replace(NOT_A_PATH, ''));
    // One that starts with a slash is more often a page's address.
    for (const each of literals) if (/^[^\s/]\S*$/.test(each)) for (const name of each.split('/')) names.add(name);
    if (--left === 0) break;
  }
  return names;
}
