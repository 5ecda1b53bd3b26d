import { statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { BundleError, cannot } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { native } from '../../core/names.js';
import { scratchFolder } from '../../host/scratch.js';
import { stageFile } from '../../host/staging.js';
import { readStream, writeStream } from '../../host/streams.js';
import { childOf, type HostPath } from '../../root/paths.js';
import { type Chunks, readFile, writeFile } from '../chunks.js';
import { isStandardOutput, type LayerReference, type LocalReference } from '../reference.js';
import { bounded } from '../unpack.js';

/** Writes a destination that is one file. Even standard output gets nothing until the whole job has succeeded. */
export async function writeOutputFile(job: Job, target: LayerReference | LocalReference, chunks: Chunks) {
  if (!isStandardOutput(target)) return writeFile(job, stageFile(job, target.path), chunks, target.path);
  if (isatty(1)) {
    throw new BundleError('USAGE', `cannot write ${target.spelled}: standard output is a terminal`, {
      hint: 'redirect it to a file or a pipe',
    });
  }
  const copy = await keepCopy(job, chunks, target.spelled);
  job.stage({ commit: () => writeStream(job, '/dev/stdout', readFile(copy)) });
}

/** A path that can be read more than once: the file itself, or a copy of what a pipe gives. */
export async function seekable(job: Job, path: string): Promise<string> {
  const isStandardInput = path === '-' || path === '/dev/stdin';
  const name = isStandardInput ? 'standard input' : path;
  try {
    if (!isStandardInput && statSync(native(path)).isFile()) return path;
    return await keepCopy(job, readStream(job, isStandardInput ? '/dev/stdin' : path), name);
  } catch (error) {
    throw cannot(`read ${name}`, error);
  }
}

export async function keepCopy(job: Job, chunks: Chunks, name: string): Promise<HostPath> {
  const copy = childOf(scratchFolder(job), 'copy');
  await writeFile(job, copy, bounded(job, chunks, name), `a temporary copy of ${name}`);
  return copy;
}
