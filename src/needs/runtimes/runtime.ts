import type { BundledObject } from '../../plan/plan.js';
import { childOf, type ImagePath, parentOf, TOP } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import type { Subject } from '../data/subject.js';

/** An interpreter's installation. Each is found as the interpreter finds it, so no package database is needed. */
export interface Runtime {
  /** What its files are, for their reason: `Python standard library`. */
  readonly name: string;
  /** Files and folders; those that do not exist are passed over. */
  readonly paths: readonly string[];
  /** Links to its home. They come without what is behind them. */
  readonly aliases?: readonly string[];
  /** What to leave out of those folders. */
  readonly unwanted?: RegExp;
  readonly hint?: string;
  /** Further files and folders that a script from no package imports. */
  modulesOf?(script: Subject): ImagePath[];
}

/** A program that may be an interpreter, or have one in it. */
export interface Host {
  readonly root: Root;
  readonly program: Subject;
  /** The file with the interpreter's code: the program, or a library such as libperl. */
  readonly core: BundledObject;
  /** Whether it is the distribution's, whose shared module folders hold the modules of many other programs. */
  readonly isPackaged: boolean;
}

/** The folders above `path`, nearest first. */
export function ancestorsOf(path: ImagePath): ImagePath[] {
  return path === TOP ? [] : [parentOf(path), ...ancestorsOf(parentOf(path))];
}

/** The things in a folder whose names match, by their real paths. */
export function childrenOf(root: Root, spelled: string, pattern: RegExp): ImagePath[] {
  const folder = resolveFolder(root, spelled);
  return folder
    ? root
        .list(folder)
        .filter((name) => pattern.test(name))
        .map((name) => childOf(folder, name))
    : [];
}
