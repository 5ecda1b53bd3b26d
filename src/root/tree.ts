import { compareNames } from '../core/names.js';
import { childOf, type ImagePath, nameOf, parentOf, TOP } from './paths.js';
import type { Node, Root } from './root.js';

/** A file system in memory. It stores what it is given; keeping parents real folders is the caller's job. */
export class Tree<N extends Node = Node> implements Root<N> {
  readonly #nodes = new Map<ImagePath, N>();
  readonly #children = new Map<ImagePath, Set<string>>();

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
    return [...(this.#children.get(path) ?? [])].sort(compareNames);
  }

  /** A folder set over a folder keeps its contents; anything else replaces them. */
  set(path: ImagePath, node: N): void {
    if (node.type !== 'directory') this.#empty(path);
    this.#nodes.set(path, node);
    if (path === TOP) return;
    const parent = parentOf(path);
    this.#children.set(parent, (this.#children.get(parent) ?? new Set<string>()).add(nameOf(path)));
  }

  /** Removes a node with all that lies below it. */
  delete(path: ImagePath): void {
    this.#empty(path);
    if (path === TOP) return;
    this.#nodes.delete(path);
    this.#children.get(parentOf(path))?.delete(nameOf(path));
  }

  #empty(path: ImagePath): void {
    for (const name of this.#children.get(path) ?? []) this.delete(childOf(path, name));
    this.#children.delete(path);
  }
}
