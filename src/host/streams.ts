import { closeSync, constants, fstatSync, openSync, readSync, statSync, writeSync } from 'node:fs';
import { errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';

// A path that the user gives may be a pipe or a terminal, which can keep us waiting for ever. No signal handler runs
// during a call that blocks, and Node cannot even exit while one of its threads is in one. So none of these blocks.

const CHUNK_SIZE = 256 * 1024;
/** How soon a device or pipe that was not ready is tried again. */
const RETRY_MS = 5;

/** The bytes of a file, a pipe or a device, to its end. `/dev/stdin` works even where it is a socket. */
export async function* readStream(job: Job, path: string): AsyncGenerator<Buffer> {
  if (path === '/dev/stdin') return yield* untilStopped(job, process.stdin);
  const descriptor = openSync(native(path), constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  if (fstatSync(descriptor).isFIFO()) {
    // Only polling can tell a FIFO whose writer is yet to come from one whose writer has gone.
    const { Socket } = await import('node:net');
    return yield* untilStopped(job, new Socket({ fd: descriptor, writable: false }));
  }
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
      const length = await whenReady(job, 'EAGAIN', () => readSync(descriptor, chunk));
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Writes to something that exists and cannot be renamed over, once it has a reader. */
export async function writeStream(job: Job, path: string, chunks: Iterable<Buffer>): Promise<void> {
  const standard = path === '/dev/stdout' ? 1 : path === '/dev/stderr' ? 2 : undefined;
  // Setting up Node's own stream makes a pipe or a socket non-blocking.
  if (standard) void process[standard === 1 ? 'stdout' : 'stderr'];
  const flags = constants.O_WRONLY | constants.O_TRUNC | constants.O_NONBLOCK | constants.O_NOCTTY;
  const unready = !standard && statSync(native(path)).isFIFO() ? 'ENXIO' : 'EAGAIN';
  const descriptor = standard ?? (await whenReady(job, unready, () => openSync(native(path), flags)));
  try {
    for (const chunk of chunks) {
      for (let done = 0; done < chunk.length; ) {
        done += await whenReady(job, 'EAGAIN', () => writeSync(descriptor, chunk, done));
      }
    }
  } finally {
    if (!standard) closeSync(descriptor);
  }
}

async function* untilStopped(job: Job, stream: import('node:stream').Readable): AsyncGenerator<Buffer> {
  const { addAbortSignal } = await import('node:stream');
  yield* job.signal ? addAbortSignal(job.signal, stream) : stream;
}

async function whenReady<T>(job: Job, unready: string, call: () => T): Promise<T> {
  for (;;) {
    await job.checkpoint();
    try {
      return call();
    } catch (error) {
      if (errnoOf(error) !== unready) throw error;
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}
