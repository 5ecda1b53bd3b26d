import { chmodSync, linkSync, mkdirSync, renameSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { BundleError, cannot, errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { hostFile, hostNode, listHostFolder, realHostPath } from '../root/host-root.js';
import { childOf, type HostPath, hostPath, parentOf } from '../root/paths.js';
import { readChunks } from '../root/read.js';
import { removeTree, scratchFolder } from './scratch.js';

/**
 * Returns where to write the file `target`. It takes its place, in one step, when the whole job has succeeded; until
 * then a file that is already there stays as it is.
 */
export function stageFile(job: Job, target: string): HostPath {
  try {
    const existing = statSync(native(target), { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new BundleError('BAD_OUTPUT', `cannot write ${target}: it is a folder`);
    if (existing && (!existing.isFile() || isDescriptor(target))) {
      return stageForStream(job, target);
    }
    const final = existing ? realHostPath(target) : hostPath(target);
    const temporary = temporarySibling(job, final);
    writeFileSync(native(temporary), '', { flag: 'wx' });
    if (existing) chmodSync(native(temporary), existing.mode & 0o777);
    stageReplacement(job, temporary, final);
    return temporary;
  } catch (error) {
    throw cannot(`write ${target}`, error);
  }
}

/** Whether a path stands for something that is already open, as `/dev/stdout` does, even if that is a file. */
export function isDescriptor(path: string): boolean {
  return /^\/(dev|proc)\/(std|fd\/|self\/)/.test(path);
}

/** Stages a file whose whole content is at hand. */
export function stageContent(job: Job, target: string, content: string | Buffer): void {
  const temporary = stageFile(job, target);
  try {
    writeFileSync(native(temporary), content);
  } catch (error) {
    throw cannot(`write ${target}`, error);
  }
}

/** An unused name beside `target`, and so on its file system. Whatever has that name goes when the job ends. */
export function temporarySibling(job: Job, target: HostPath): HostPath {
  makeFolder(job, parentOf(target));
  const temporary = childOf(parentOf(target), temporaryName());
  job.defer(() => removeTree(temporary));
  return temporary;
}

export function temporaryName(): string {
  return `.elfbundle-${process.pid}-${Math.random().toString(36).slice(2)}`;
}

/** Like `mkdir -p`, but a folder that we made and that is still empty when the job ends is removed again. */
function makeFolder(job: Job, folder: HostPath): void {
  if (hostNode(folder)) return;
  makeFolder(job, parentOf(folder));
  try {
    mkdirSync(native(folder));
  } catch (error) {
    if (errnoOf(error) === 'EEXIST') return;
    throw error;
  }
  job.defer(() => hostNode(folder) && listHostFolder(folder).length === 0 && rmdirSync(native(folder)));
}

function stageReplacement(job: Job, temporary: HostPath, final: HostPath): void {
  let undo: (() => void) | undefined;
  job.stage({
    commit() {
      try {
        const restore = hostNode(final) ? keepCopy(job, final) : () => removeTree(final);
        renameSync(native(temporary), native(final));
        undo = restore;
      } catch (error) {
        throw cannot(`write ${final}`, error);
      }
    },
    rollback: () => undo?.(),
  });
}

/** Returns how to put the file back, where its file system has hard links. */
function keepCopy(job: Job, file: HostPath): (() => void) | undefined {
  const copy = temporarySibling(job, file);
  try {
    linkSync(native(file), native(copy));
    return () => renameSync(native(copy), native(file));
  } catch {
    return undefined;
  }
}

/** A pipe or device such as /dev/stdout cannot be renamed over, so it gets the bytes at the end. */
function stageForStream(job: Job, target: string): HostPath {
  const temporary = childOf(scratchFolder(job), 'output');
  job.stage({
    async commit() {
      const { writeStream } = await import('./streams.js');
      await writeStream(job, target, readChunks(hostFile(temporary)));
    },
  });
  return temporary;
}
