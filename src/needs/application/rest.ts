import { flagFor } from '../../core/flag.js';
import { listSome } from '../../core/wording.js';
import { childOf, type ImagePath, isWithin, nameOf, TOP } from '../../root/paths.js';
import type { Located } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import type { Context, Need } from '../rule.js';
import { isSourceCode } from './folders.js';
import { isClutter } from './survey.js';

const FOR_PEOPLE =
  /^(\..*|(README|LICEN[CS]E|COPYING|NOTICE|CHANGELOG|Dockerfile).*|.*compose\.ya?ml|docs?|tests?|testdata|examples?|.*\.(md|log))$/;
const OF_A_BUILD = /^(vendor|target|build|obj|deps|incremental|node_modules)$/;

/** One hint for all that lies beside a program and was not taken, less what no program reads. */
export function hintAtRest(context: Context, folder: ImagePath, program: ImagePath): Need[] {
  const { source, tree } = context;
  if (folder === TOP || isWithin(folder, '/tmp') || /\/(target|libs)$/.test(folder)) return [];
  const isData = (found: Located) =>
    ![FOR_PEOPLE, OF_A_BUILD].some((names) => names.test(nameOf(found.path))) &&
    !isSourceCode(found.path) &&
    !isClutter(context, found) &&
    !(found.node.type === 'file' && found.node.mode & 0o111);
  const holdsData = (top: ImagePath) => {
    for (const { node } of walk(source, top, isData)) if (node.type === 'file') return true;
    return false;
  };
  const rest = source.list(folder).filter((name) => {
    const path = childOf(folder, name);
    const node = source.lookup(path);
    return node && !tree.lookup(path) && isData({ path, node }) && (node.type !== 'directory' || holdsData(path));
  });
  const [first] = rest;
  if (first === undefined) return [];
  const example = flagFor('--include', childOf(folder, first));
  return [{ hint: `left out beside ${program}: ${listSome(rest, 5)}; add what it reads, as with ${example}` }];
}
