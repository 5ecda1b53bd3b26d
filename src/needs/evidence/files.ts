import { BundleError } from '../../core/error.js';
import { DEFAULT_PATH, type Executed, findCommand, followExec } from '../../loader/exec.js';
import { overlay } from '../../root/overlay.js';
import { childOf, type ImagePath, imagePath, nameOf, parentOf, TOP } from '../../root/paths.js';
import { type Located, resolve, resolveFile, resolveFolder, resolveParents } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import type { Context } from '../rule.js';

// What the source and the image have, and where.

/** Whether the image has something at this path already, from the user, a trace or the base. */
export function isTaken({ tree, base }: Context, path: string): boolean {
  return resolveParents(tree, path) !== undefined || resolve(overlay(tree, base), path) !== undefined;
}

/** The root to read a file in: the source, with the plan laid over it if `--add` has put the file there. */
export function imageOverSource({ source, tree }: Context, spelled: string): Root {
  const planned = resolveFile(tree, spelled);
  return planned && planned.node.origin !== planned.path ? overlay(tree, source) : source;
}

/** What running a command would execute; nothing if it cannot be run. */
export function execChain(context: Context, spelled: string): Executed[] {
  try {
    return followExec({ ...context.environment, root: imageOverSource(context, spelled) }, spelled);
  } catch (error) {
    if (error instanceof BundleError) return [];
    throw error;
  }
}

/** The image will not have the builder's PATH. */
export function onPath({ environment }: Context, name: string): string | undefined {
  return name.includes('/') ? undefined : findCommand({ ...environment, commandPath: DEFAULT_PATH }, name);
}

export function isShell(path: string): boolean {
  return /^(busybox|(ba|da|a|m?k|z)?sh)$/.test(nameOf(path));
}

/** What we may not read would only fail the run. */
export function mayRead(source: Root, { node }: Located): boolean {
  return (node.mode & 0o004) !== 0 || !source.folder || [0, node.uid].includes(process.geteuid?.() ?? 0);
}

/** `/opt/app` for `/opt/app/bin/app` and `/opt/app/lib/libapp.so`. */
export function prefixOf(path: ImagePath): ImagePath | undefined {
  const prefix = /^(.*)\/(s?bin|libexec|lib(32|64)?(\/\w+-linux-\w+)?)\/[^/]+$/.exec(path)?.[1];
  return prefix === undefined ? undefined : imagePath(prefix);
}

/** The folders above `path`, nearest first. */
export function ancestorsOf(path: ImagePath): ImagePath[] {
  return path === TOP ? [] : [parentOf(path), ...ancestorsOf(parentOf(path))];
}

/** The things in a folder whose names match, by their real paths. */
export function childrenOf(root: Root, spelled: string, pattern: RegExp): ImagePath[] {
  const folder = resolveFolder(root, spelled);
  if (!folder) return [];
  return root.list(folder).flatMap((name) => (pattern.test(name) ? childOf(folder, name) : []));
}
