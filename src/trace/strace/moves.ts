import { posix } from 'node:path';
import type { Call } from './syntax.js';

/** What a run has renamed, as a tree of the new names. The source has each thing under its `origin`. */
export interface Moves {
  origin?: string;
  readonly children: Map<string, Moves>;
}

export function noMoves(): Moves {
  return { children: new Map() };
}

/** `paths` are the absolute paths that a successful call named. */
export function trackMoves(moves: Moves, { name, args }: Call, [from, to]: readonly string[]): void {
  if (!name.startsWith('rename') || from === undefined || to === undefined) return;
  const [moved, replaced] = [detach(moves, from), detach(moves, to)];
  attach(moves, to, moved);
  if (args[4]?.includes('RENAME_EXCHANGE')) attach(moves, from, replaced);
}

/** The name that `path` had before the run, if it or a folder above it has been renamed. */
export function originOf(moves: Moves, path: string): string | undefined {
  if (moves.children.size === 0) return undefined;
  const names = namesIn(path);
  let origin: string | undefined;
  let at: Moves | undefined = moves;
  for (const [index, name] of names.entries()) {
    at = at.children.get(name);
    if (!at) break;
    if (at.origin !== undefined) origin = [at.origin, ...names.slice(index + 1)].join('/');
  }
  return origin;
}

function detach(moves: Moves, path: string): Moves {
  const origin = originOf(moves, path) ?? path;
  const names = namesIn(path);
  const name = names.pop() ?? '';
  const parent = names.reduce<Moves | undefined>((at, each) => at?.children.get(each), moves);
  const { children } = parent?.children.get(name) ?? noMoves();
  parent?.children.delete(name);
  return { origin, children };
}

function attach(moves: Moves, path: string, moved: Moves): void {
  const names = namesIn(path);
  const name = names.pop() ?? '';
  let parent = moves;
  for (const each of names) {
    const child = parent.children.get(each) ?? noMoves();
    parent.children.set(each, child);
    parent = child;
  }
  parent.children.set(name, moved);
}

function namesIn(path: string): string[] {
  return posix.normalize(path).split('/').slice(1);
}
