import { isModule } from '../../needs/layout.js';
import { childOf, type ImagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import { isInPseudoFolder } from '../../root/pseudo.js';
import { resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';

// Which parts of the source go together.

/** A larger folder is never tried whole: every run would have to copy it. */
const LARGEST_FOLDER = { bytes: 300e6, entries: 30_000 };

/** Folders that every program shares, and that nobody wants whole. */
const SHARED =
  /^(\/(etc(\/(default|alternatives))?|home(\/[^/]+)?|root|media|mnt|opt|run|srv|tmp|var(\/(cache|lib|local|lock|log|opt|run|spool|tmp))?)|(\/usr(\/local)?)?(\/(s?bin|etc|games|include|libexec|src|share(\/(doc|locale|man|misc))?|lib(32|64|x32)?(\/\w+-linux-\w+)?))?)\/?$/;

export function isShared(folder: string): boolean {
  return SHARED.test(folder);
}

/** Whether it is where an interpreter looks for modules, or a scope such as `@types` in there. */
export function holdsModules(folder: ImagePath): boolean {
  return (
    isModule(childOf(folder, 'x')) &&
    (!isModule(folder) || (nameOf(folder)[0] === '@' && holdsModules(parentOf(folder))))
  );
}

/** The module that a path is or lies in. A folder such as `.pnpm` holds many, and is none itself. */
export function moduleOf(path: ImagePath): ImagePath | undefined {
  const module = lineOf(path).find((each) => holdsModules(parentOf(each)) && !holdsModules(each));
  return module && !nameOf(module).startsWith('.') ? module : undefined;
}

/** The largest folder around a path that is one program's own, and small enough to try whole. */
export function areaOf(source: Root, path: ImagePath): ImagePath | undefined {
  return lineOf(parentOf(path)).find((folder) => isTakenWhole(source, folder));
}

const verdicts = new WeakMap<Root, Map<ImagePath, boolean>>();

export function isTakenWhole(source: Root, folder: ImagePath): boolean {
  const known = verdicts.get(source) ?? new Map<ImagePath, boolean>();
  if (!known.has(folder)) {
    verdicts.set(source, known.set(folder, !isShared(folder) && fitsIn(source, folder, LARGEST_FOLDER)));
  }
  return known.get(folder) === true;
}

/** It stops at the limit, so that asking is cheap for a folder of any size. What cannot be read does not fit. */
export function fitsIn(root: Root, folder: ImagePath, limit: typeof LARGEST_FOLDER): boolean {
  let { bytes, entries } = limit;
  try {
    const folders = [folder];
    for (const each of folders) {
      for (const { path, node } of walk(root, each)) {
        bytes -= node.type === 'file' ? node.size : 0;
        if (bytes < 0 || --entries < 0) return false;
        // As with --include, a link brings the folder that it leads to.
        const target = node.type === 'symlink' && folder !== TOP ? resolveFolder(root, path) : undefined;
        if (!target || isWithin(path, target) || isInPseudoFolder(target)) continue;
        if (!folders.some((known) => isWithin(target, known))) folders.push(target);
      }
    }
    return true;
  } catch {
    return false;
  }
}

/** `/a`, `/a/b` and `/a/b/c`, for the last. */
function lineOf(path: ImagePath): ImagePath[] {
  return path === TOP ? [] : [...lineOf(parentOf(path)), path];
}
