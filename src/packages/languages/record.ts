import type { ImagePath } from '../../root/paths.js';
import { parentOf, TOP } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import type { Root } from '../../root/root.js';

/** A package that pip, npm or their like installed. */
export interface LanguagePackage {
  /** As package URLs name it. */
  readonly format: 'pypi' | 'npm' | 'gem' | 'composer' | 'maven';
  /** With its scope, vendor or group before a slash. */
  readonly name: string;
  readonly version: string;
  readonly license?: string;
  readonly homepage?: string;
}

/** What its installer wrote down about a package. */
export interface LanguageRecord {
  /** The files in which scanners find it. */
  readonly files: readonly string[];
  /** Undefined if they lack its name or version. */
  read(): LanguagePackage | undefined;
}

/** Given the real path of a file, returns the records of the packages that it is part of, the innermost first. */
export type RecordFinder = (path: ImagePath) => readonly LanguageRecord[];

/** Takes fields as they were read from a file. */
export function packageOf(
  format: LanguagePackage['format'],
  { name, version, license, homepage }: Readonly<Record<string, unknown>>,
): LanguagePackage | undefined {
  if (!isText(name) || !isText(version) || !/^([^/]+\/)?[^/]+$/.test(name)) return undefined;
  const licenses = [license].flat().filter(isText);
  return {
    format,
    name,
    version,
    license: licenses.join(' OR ') || undefined,
    homepage: isText(homepage) ? homepage : undefined,
  };
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value.trim() !== '';
}

/** The fields of an object from a JSON file; none if it is something else. */
export function fieldsOf(value: unknown): Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}

/** A record that cannot be read names no package. */
export function readJson(root: Root, path: string): unknown {
  try {
    return JSON.parse(readText(root, path)?.trim() ?? '');
  } catch {
    return undefined;
  }
}

/** The nearest first, without `/`. */
export function foldersAbove(path: ImagePath): ImagePath[] {
  const folder = parentOf(path);
  return folder === TOP ? [] : [folder, ...foldersAbove(folder)];
}

/** Many files share a package, so what is found out about one is kept. */
export function remembered<K extends string, V>(find: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, find(key));
    return known.get(key) as V;
  };
}
