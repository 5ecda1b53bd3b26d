import { childOf, type ImagePath, TOP } from './paths.js';
import type { Located } from './resolve.js';
import type { Node, Root } from './root.js';
import { Tree } from './tree.js';

/**
 * Everything below a real folder, sorted, parents first. Links are not followed. What `wanted` turns down is left out
 * with all below it.
 */
export function* walk<N extends Node>(
  root: Root<N>,
  folder: ImagePath = TOP,
  wanted?: (found: Located<N>) => boolean,
): Generator<Located<N>> {
  const childrenOf = (parent: ImagePath) => root.list(parent).map((name) => childOf(parent, name));
  const pending = childrenOf(folder).reverse();
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    const node = root.lookup(path);
    if (!node) continue;
    const found = { path, node };
    if (wanted && !wanted(found)) continue;
    yield found;
    if (node.type === 'directory') for (const child of childrenOf(path).reverse()) pending.push(child);
  }
}

/** All that `walk` gives for a whole root. */
export function everythingIn<N extends Node>(root: Root<N>): Located<N>[] {
  return root instanceof Tree ? root.entries() : [...walk(root)];
}
