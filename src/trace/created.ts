import { lstatSync } from 'node:fs';
import { native } from '../core/names.js';
import { childOf, type ImagePath, nameOf, parentOf, TOP } from '../root/paths.js';
import { realPathToBe } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import type { Trace } from './trace.js';

/**
 * A log cannot tell whether `O_CREAT` made its file. For a run on this machine the file's birth time
 * can, where the file system keeps one.
 */
export function noteBirths({ files }: Trace, startedMs: number): void {
  for (const [path, uses] of files) {
    if (!uses.has('write') || uses.has('create')) continue;
    try {
      const { birthtimeMs } = lstatSync(native(path));
      if (birthtimeMs >= startedMs) uses.add('create');
    } catch {
      // It is gone again, so it will not be copied.
    }
  }
}

/** Gives the outermost thing on a real path that the run made, if it made any. */
export type CreatedOn = (path: ImagePath) => ImagePath | undefined;

export function findCreated(source: Root, { files }: Trace): CreatedOn {
  const created = new Set<ImagePath | undefined>();
  for (const [spelled, uses] of files) {
    const isLog = uses.has('append') && !uses.has('read') && !uses.has('execute');
    // Opening a file follows a link in the last place; mkdir, symlink and rename do not.
    if (uses.has('create') || isLog)
      created.add(uses.has('write') ? realPathToBe(source, spelled) : placeOf(source, spelled));
  }
  return (path) => {
    let outermost: ImagePath | undefined;
    for (let at = path; at !== TOP; at = parentOf(at)) if (created.has(at)) outermost = at;
    return outermost;
  };
}

/** The real path of the name itself, whether or not anything is there. */
export function placeOf(source: Root, spelled: string): ImagePath | undefined {
  const name = nameOf(spelled);
  if (name === '' || name === '..') return realPathToBe(source, spelled);
  const folder = realPathToBe(source, spelled.slice(0, -name.length));
  return folder && childOf(folder, name);
}
