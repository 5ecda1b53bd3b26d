import type { ImagePath } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { walk } from '../root/walk.js';

/** A file, or a folder that went with all that it held. */
export interface Removed {
  readonly path: string;
  readonly size: number;
}

const MOST_LISTED = 10;

/** The largest things that are in `before` and not in `after`. */
export function largestRemoved(before: Root, after: Root, most = MOST_LISTED): Removed[] {
  const removed: Removed[] = [];
  const bytesIn = (folder: ImagePath) => [...walk(before, folder)].reduce((sum, each) => sum + bytesOf(each), 0);
  const isKept = (found: Located) => {
    if (after.lookup(found.path)) return true;
    removed.push({ path: found.path, size: found.node.type === 'directory' ? bytesIn(found.path) : bytesOf(found) });
    return false;
  };
  Array.from(walk(before, undefined, isKept));
  return removed
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size)
    .slice(0, most);
}

function bytesOf({ node }: Located): number {
  return node.type === 'file' ? node.size : 0;
}
