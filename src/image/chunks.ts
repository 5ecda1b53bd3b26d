import { closeSync, openSync, writeSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';

/** A stream of bytes. Whoever takes a chunk may keep it, unless it was read into a reused buffer. */
export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Takes a stream in pieces of a chosen length. Either read comes back short at the end of the stream. */
export interface Cursor {
  readonly offset: number;
  stream(length: number): AsyncGenerator<Buffer>;
  take(length: number): Promise<Buffer>;
  close(): Promise<unknown>;
}

const CHUNK_SIZE = 512 * 1024;

interface ReadOptions {
  readonly start?: number;
  readonly length?: number;
  /** Where each chunk goes, over the one before. */
  readonly reused?: Buffer;
}

/** A file or pipe, or the `length` bytes of a file from `start`. */
export async function* readFile(
  path: string,
  { start, length = Infinity, reused }: ReadOptions = {},
): AsyncGenerator<Buffer> {
  const fail = (error: unknown) => Promise.reject(cannot(`read ${path}`, error));
  const file = await open(native(path)).catch(fail);
  try {
    for (let done = 0; done < length; ) {
      const buffer = reused?.subarray(0, length - done) ?? Buffer.allocUnsafe(Math.min(CHUNK_SIZE, length - done));
      const position = start === undefined ? null : start + done;
      const { bytesRead } = await file.read(buffer, 0, buffer.length, position).catch(fail);
      if (bytesRead === 0) return;
      done += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

/** Writes a new file, or into one from `start` on. `shown` stands for it in messages, since it has a temporary name. */
export async function writeFile(job: Job, path: string, chunks: Chunks, shown: string, start?: number): Promise<void> {
  const writing = <T>(call: () => T) => {
    try {
      return call();
    } catch (error) {
      throw cannot(`write ${shown}`, error);
    }
  };
  // Synchronous, or each write would wait for a thread behind the blocks that are being compressed.
  const fd = writing(() => openSync(native(path), start === undefined ? 'w' : 'r+'));
  let position = start ?? 0;
  try {
    for await (const chunk of chunks) {
      for (let done = 0; done < chunk.length; ) {
        done += writing(() => writeSync(fd, chunk, done, chunk.length - done, position + done));
      }
      position += chunk.length;
      await job.checkpoint();
    }
  } finally {
    writing(() => closeSync(fd));
  }
}

export async function drain(chunks: Chunks): Promise<void> {
  for await (const _ of chunks);
}

/** Tells the job how far the chunks have come. */
export async function* withProgress(job: Job, label: string, total: number, chunks: Chunks): AsyncGenerator<Buffer> {
  let done = 0;
  for await (const chunk of chunks) {
    done += chunk.length;
    if (done < total) job.emit({ type: 'transfer', label, done, total });
    yield chunk;
  }
  job.emit({ type: 'transfer', label, done: total, total });
}

export function cursorOver(chunks: Chunks): Cursor {
  const source = (async function* () {
    yield* chunks;
  })();
  let held: Buffer = Buffer.alloc(0);
  const cursor = {
    offset: 0,
    async *stream(length: number) {
      for (const end = cursor.offset + length; cursor.offset < end; ) {
        if (held.length === 0) {
          const next = await source.next();
          if (next.done) return;
          held = next.value;
        }
        const piece = held.subarray(0, end - cursor.offset);
        held = held.subarray(piece.length);
        cursor.offset += piece.length;
        yield piece;
      }
    },
    async take(length: number) {
      const pieces: Buffer[] = [];
      for await (const piece of cursor.stream(length)) pieces.push(piece);
      return Buffer.concat(pieces);
    },
    close: () => source.return(),
  };
  return cursor;
}
