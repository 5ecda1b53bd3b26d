import { childOf, type ImagePath, nameOf, parentOf, TOP } from './paths.js';
import type { Located } from './resolve.js';
import type { Node, Root } from './root.js';

/** A file system in memory. It stores what it is given; keeping parents real folders is the caller's job. */
export class Tree<N extends Node = Node> implements Root<N> {
  readonly #nodes = new Map<ImagePath, N>();
  readonly #children = new Map<ImagePath, Set<string>>();
  #order: readonly ImagePath[] | undefined;
  revision = 0;

  constructor(top: N) {
    this.#nodes.set(TOP, top);
  }

  /** How many nodes it holds, `/` aside. */
  get size(): number {
    return this.#nodes.size - 1;
  }

  lookup(path: ImagePath): N | undefined {
    return this.#nodes.get(path);
  }

  list(path: ImagePath): string[] {
    return [...(this.#children.get(path) ?? [])].sort();
  }

  /** What `walk` gives. Many stages ask, and the order is worked out again only after a path has come or gone. */
  entries(): Located<N>[] {
    this.#order ??= this.#collect(TOP, []);
    return this.#order.map((path) => ({ path, node: this.#nodes.get(path) as N }));
  }

  /** A folder set over a folder keeps its contents; anything else replaces them. */
  set(path: ImagePath, node: N): void {
    if (node.type !== 'directory') this.#empty(path);
    const old = this.#nodes.get(path);
    this.#nodes.set(path, node);
    if (old && old.type !== 'file') this.revision++;
    if (old) return;
    this.#order = undefined;
    const parent = parentOf(path);
    this.#children.set(parent, (this.#children.get(parent) ?? new Set<string>()).add(nameOf(path)));
  }

  /** Removes a node with all that lies below it. */
  delete(path: ImagePath): void {
    this.#empty(path);
    if (path === TOP) return;
    this.#nodes.delete(path);
    this.revision++;
    this.#order = undefined;
    this.#children.get(parentOf(path))?.delete(nameOf(path));
  }

  #collect(folder: ImagePath, paths: ImagePath[]): ImagePath[] {
    for (const name of this.list(folder)) {
      const path = childOf(folder, name);
      paths.push(path);
      if (this.#children.has(path)) this.#collect(path, paths);
    }
    return paths;
  }

  #empty(path: ImagePath): void {
    const names = this.#children.get(path);
    if (!names) return;
    for (const name of names) this.delete(childOf(path, name));
    this.#children.delete(path);
  }
}
