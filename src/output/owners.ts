import { isText } from '../core/names.js';
import { type ImagePath, parentOf, TOP } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { everythingIn } from '../root/walk.js';

/** A file, or a folder with all that is in it, that a Dockerfile copies once more to give it its owner. */
export interface Recopy extends Located {
  readonly owner: string;
  /** False for an empty folder. */
  readonly hasContent: boolean;
}

/** Each takes up to two of the 125 or so layers that a build stage can have. */
const MAX_RECOPIES = 50;

/**
 * `COPY` gives everything one owner. These are the fewest further copies that give each entry its own, outermost first,
 * and the paths that are `left` with another.
 */
export function findRecopies(root: Root): { recopies: Recopy[]; left: ImagePath[] } {
  const recopies: Recopy[] = [];
  const left: ImagePath[] = [];
  const handedDown = new Map([[TOP, '0:0']]);
  for (const { path, node } of everythingIn(root)) {
    // A link's owner has no effect, and COPY would follow it.
    if (node.type === 'symlink') continue;
    const [owner, inherited = '0:0'] = [`${node.uid}:${node.gid}`, handedDown.get(parentOf(path))];
    const canCopy = recopies.length < MAX_RECOPIES && isText(path) && !/[\n\r]/.test(path);
    const hasContent = node.type !== 'directory' || root.list(path).length > 0;
    if (owner !== inherited && canCopy) recopies.push({ path, node, owner, hasContent });
    else if (owner !== inherited) left.push(path);
    if (node.type === 'directory') handedDown.set(path, canCopy ? owner : inherited);
  }
  return { recopies, left };
}
