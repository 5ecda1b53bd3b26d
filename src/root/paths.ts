import { realpathSync } from 'node:fs';
import { posix } from 'node:path';
import { decodeName } from '../core/names.js';

declare const kind: unique symbol;

/** An absolute path on this machine. */
export type HostPath = string & { readonly [kind]: 'host' };

/** An absolute, normalised path inside a root or an image. It means nothing to `node:fs`. */
export type ImagePath = string & { readonly [kind]: 'image' };

export const TOP = '/' as ImagePath;

/** An empty component, `.` or `..`. */
const FOLDABLE = /\/\.{0,2}(?:\/|$)/;

/** Joins the parts; a relative result starts from the working folder. */
export function hostPath(...parts: string[]): HostPath {
  const joined = parts.filter(Boolean).join('/');
  return fold(joined.startsWith('/') ? joined : `${workingFolder()}/${joined}`) as HostPath;
}

/** Joins the parts under `/`. `..` is folded as text: to follow it as the kernel does, use `resolve`. */
export function imagePath(...parts: string[]): ImagePath {
  const joined = parts.join('/');
  return fold(joined.startsWith('/') ? joined : `/${joined}`) as ImagePath;
}

/** `spelled` as it is opened from `folder`. Nothing is folded, since `..` may follow a link. */
export function fromFolder(folder: string, spelled: string): string {
  return spelled.startsWith('/') ? spelled : `${folder}/${spelled}`;
}

/** A shell leaves `~` alone after `=` or `:`, as in `--report=~/report.json` and `oci:~/layout`. */
export function expandHome(spelled: string): string {
  const { HOME } = process.env;
  return HOME && /^~(\/|$)/.test(spelled) ? HOME + spelled.slice(1) : spelled;
}

/** `name` must be one component. */
export function childOf<P extends HostPath | ImagePath>(folder: P, name: string): P {
  return (folder === '/' ? `/${name}` : `${folder}/${name}`) as P;
}

export function parentOf<P extends HostPath | ImagePath>(path: P): P {
  return (path.slice(0, path.lastIndexOf('/')) || '/') as P;
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** Whether `path` is `folder` or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return folder === '/' || path === folder || (path.startsWith(folder) && path[folder.length] === '/');
}

/** Where a path inside `folder` is on this machine. `path` must be free of links, or they lead out of the folder. */
export function onHost(folder: HostPath, path: ImagePath): HostPath {
  if (path === '/') return folder;
  return (folder === '/' ? path : folder + path) as string as HostPath;
}

function fold(absolute: string): string {
  return FOLDABLE.test(absolute) ? posix.resolve(absolute) : absolute;
}

function workingFolder(): string {
  const text = process.cwd();
  return text.includes('\ufffd') ? decodeName(realpathSync.native('.', 'buffer')) : text;
}
