import { imageOf, type Plan } from '../../plan/plan.js';
import { type ImagePath, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolve } from '../../root/resolve.js';
import type { PipelineSettings } from '../settings.js';
import type { Attempt } from './attempt.js';
import { type Miss, missesAmong, remediesFor, ruleFor } from './misses.js';
import { isShared } from './places.js';
import { isBarred, type Remedy } from './remedy.js';

// Folders that a program wants to write in.

/** Where a service expects folders that its start script or the init system would have made. */
export const MADE_AT_BOOT = /^\/(run|var|tmp)(\/|$)/;
const OPEN_TO_OTHERS = 0o022;

/** The folders of `paths`, which the program may have wanted to make, where only the source has them. */
export function foldersAbove(plan: Plan, settings: PipelineSettings, paths: readonly string[]): Remedy[] {
  return missesAmong(plan, paths.map(parentOfSpelled)).flatMap((miss) => folderFor(plan, settings, miss));
}

function folderFor(plan: Plan, settings: PipelineSettings, miss: Miss): Remedy[] {
  const { path, found } = miss;
  const usual = remediesFor(plan, settings, miss);
  if (found.node.type !== 'directory' || usual.length === 0 || usual.some(isBarred)) return [];
  if (ruleFor(miss)) return usual;
  // What is empty comes with its owner, its mode and the links to it.
  const isCopied = plan.source.list(found.path).length === 0 && (!isShared(found.path) || found.node.mode !== 0o755);
  return [{ option: isCopied ? 'include' : 'mkdir', value: isCopied ? path : imagePath(path), evidence: path }];
}

/** Folders that the source lacks as well. Whether the complaint names the folder or a file in it, only a run can tell. */
export function unmadeFolders({ plan, trace }: Attempt, named: readonly string[]): Remedy[] {
  const isAbsent = (path: string) => !resolve(plan.source, path) && !resolve(imageOf(plan), path);
  return named.flatMap((path) => {
    if (!MADE_AT_BOOT.test(path) || !trace.missing.has(path) || !isAbsent(path)) return [];
    const isFile = nameOf(path).includes('.');
    const folder = isFile ? parentOfSpelled(path) : path;
    return isAbsent(folder) && !plan.isExcluded(imagePath(folder))
      ? { option: 'mkdir', value: folder, evidence: path }
      : [];
  });
}

/** `--mkdir` makes a folder root's. It gets the owner and mode that it has in the source, or else the image's user. */
export function accessToFolders({ plan, remedies, runs }: Attempt): Remedy[] {
  const user = runs.at(-1)?.command.container?.user;
  const made = remedies.filter(({ option, value }) => option === 'mkdir' && listFolder(plan.tree, value).length === 0);
  return made.flatMap(({ value }) => {
    const change = (option: 'chown' | 'chmod', to: string) => ({ option, to, value, evidence: `access to ${value}` });
    const node = resolve(plan.source, value)?.node;
    if (!node) return user ? change('chown', user) : [];
    return [
      ...(node.uid + node.gid > 0 ? [change('chown', `${node.uid}:${node.gid}`)] : []),
      ...(node.mode & OPEN_TO_OTHERS ? [change('chmod', node.mode.toString(8))] : []),
    ];
  });
}

function parentOfSpelled(path: string): string {
  return parentOf(path as ImagePath);
}
