import { closeSync, constants, fstatSync, openSync, readSync, statSync, writeSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { cannot, errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';

// A path that the user gives may be a pipe or a terminal, which can keep us waiting for ever. No signal handler runs
// during a call that blocks, and Node cannot even exit while one of its threads is in one. So none of these blocks.

type Source = AsyncIterable<Buffer> | Iterable<Buffer>;

const WRITE_FLAGS = constants.O_WRONLY | constants.O_TRUNC | constants.O_NONBLOCK | constants.O_NOCTTY;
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
export async function writeStream(job: Job, path: string, chunks: Source): Promise<void> {
  try {
    if (path === '/dev/stdout') return await pour(job, chunks, process.stdout);
    if (path === '/dev/stderr') return await pour(job, chunks, process.stderr);
    const isFifo = statSync(native(path)).isFIFO();
    const descriptor = await whenReady(job, isFifo ? 'ENXIO' : 'EAGAIN', () => openSync(native(path), WRITE_FLAGS));
    if (!isFifo) return await writeDevice(job, chunks, descriptor).finally(() => closeSync(descriptor));
    const pipe = new (await import('node:net')).Socket({ fd: descriptor, readable: false });
    await pour(job, chunks, pipe).finally(() => pipe.destroy());
  } catch (error) {
    throw cannot(path === '/dev/stdout' ? 'write to standard output' : `write ${path}`, error);
  }
}

/** Through a stream of our own, which a signal can destroy and which we can end, while `target` stays open. */
async function pour(job: Job, chunks: Source, target: Writable): Promise<void> {
  const { Writable, promises } = await import('node:stream');
  // A failed write is reported to its callback and then once more as an event, which must not go unheard.
  const ignore = () => {};
  target.once('error', ignore);
  const output = new Writable({ write: (chunk, _, done) => void target.write(chunk, done) });
  await promises.pipeline(chunks, output, { signal: job.signal });
  target.off('error', ignore);
}

async function writeDevice(job: Job, chunks: Source, descriptor: number): Promise<void> {
  for await (const chunk of chunks) {
    for (let done = 0; done < chunk.length; ) {
      done += await whenReady(job, 'EAGAIN', () => writeSync(descriptor, chunk, done));
    }
  }
}

async function* untilStopped(job: Job, stream: Readable): AsyncGenerator<Buffer> {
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
