import { statSync } from 'node:fs';
import { addAbortSignal, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { isatty } from 'node:tty';
import { BundleError, cannot } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { native } from '../../core/names.js';
import { scratchFolder } from '../../host/scratch.js';
import { stageFile } from '../../host/staging.js';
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
  job.stage({ commit: () => print(readFile(copy), job.signal) });
}

/** A path that can be read more than once: the file itself, or a copy of what a pipe gives. */
export async function seekable(job: Job, path: string): Promise<string> {
  if (path === '-' || path === '/dev/stdin') {
    return keepCopy(job, job.signal ? addAbortSignal(job.signal, process.stdin) : process.stdin, 'standard input');
  }
  try {
    if (statSync(native(path)).isFile()) return path;
  } catch (error) {
    throw cannot(`read ${path}`, error);
  }
  return keepCopy(job, readFile(path), path);
}

export async function keepCopy(job: Job, chunks: Chunks, name: string): Promise<HostPath> {
  const copy = childOf(scratchFolder(job), 'copy');
  await writeFile(job, copy, bounded(job, chunks, name), `a temporary copy of ${name}`);
  return copy;
}

async function print(chunks: Chunks, signal: AbortSignal | undefined): Promise<void> {
  // A stream of our own, so that a reader who never reads cannot keep a signal from stopping the job.
  const output = new Writable({ write: (chunk, _, done) => void process.stdout.write(chunk, done) });
  // A failed write is reported to its callback and then once more as an event, which must not go unheard.
  const ignore = () => {};
  process.stdout.once('error', ignore);
  await pipeline(chunks, output, { signal }).catch((error) =>
    Promise.reject(cannot('write to standard output', error)),
  );
  process.stdout.off('error', ignore);
}
