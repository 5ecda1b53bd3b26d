import { chmodSync, mkdtempSync, rmdirSync, unlinkSync } from 'node:fs';
import { cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { hostNode, listHostFolder, realHostPath } from '../root/host-root.js';
import { childOf, type HostPath, isWithin } from '../root/paths.js';

/** Of all jobs, since one may do part of another's work. */
const inUse = new Set<HostPath>();

/** A private temporary folder that goes when the job ends. */
export function scratchFolder(job: Job, parent = process.env.TMPDIR || '/tmp'): HostPath {
  try {
    const folder = realHostPath(mkdtempSync(`${parent}/elfbundle-`));
    inUse.add(folder);
    job.defer(() => inUse.delete(folder) && removeTree(folder));
    return folder;
  } catch (error) {
    throw cannot(`make a temporary folder in ${parent}`, error);
  }
}

export function isInScratchFolder(path: string): boolean {
  return [...inUse].some((folder) => isWithin(path, folder));
}

/** Removes something of our own making, read-only folders and names that are not UTF-8 included. */
export function removeTree(path: HostPath): void {
  const node = hostNode(path);
  if (node?.type === 'directory') {
    if ((node.mode & 0o700) !== 0o700) chmodSync(native(path), 0o700);
    for (const name of listHostFolder(path)) removeTree(childOf(path, name));
    rmdirSync(native(path));
  } else if (node) {
    unlinkSync(native(path));
  }
}
