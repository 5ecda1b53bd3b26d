import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { constants, crc32, deflateRaw } from 'node:zlib';
import type { Chunks } from '../chunks.js';
import { levelFor } from './effort.js';

// These and `levelFor` decide the bytes, and so every layer's digest.
const BLOCK_SIZE = 1024 * 1024;
/** The largest `memLevel` makes fewer, longer deflate blocks, which is a tenth faster. */
const SETTINGS = { flush: constants.Z_SYNC_FLUSH, finishFlush: constants.Z_SYNC_FLUSH, memLevel: 9 };
const WINDOW_SIZE = 32 * 1024;
/** Room for a block that does not compress, so that each takes one turn in the thread pool. */
const OUTPUT_SIZE = BLOCK_SIZE + 4096;

/** Deflate, with no name, no time and no operating system. */
const HEADER = Buffer.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const EMPTY_LAST_BLOCK = Buffer.of(3, 0);

/** Node's pool has four threads unless UV_THREADPOOL_SIZE says otherwise; more blocks would only wait in memory. */
const MAX_THREADS = 8;

const deflate = promisify(deflateRaw);

/**
 * Compresses on several cores into one ordinary gzip stream, in the way of pigz: each block is deflated by itself,
 * primed with the end of the one before, and flushed to a whole byte so that the results can simply be joined. Blocks
 * are cut at fixed offsets, so the bytes depend neither on the number of cores nor on how the input arrives.
 * A chunk of the result is valid only until the next is asked for.
 */
export async function* gzip(chunks: Chunks, threads = availableParallelism()): AsyncGenerator<Buffer> {
  const underWay: Promise<Buffer>[] = [];
  const spare: Buffer[] = [];
  let dictionary: Buffer | undefined;
  let checksum = 0;
  let size = 0;

  yield HEADER;
  for await (const block of cutBlocks(chunks, spare)) {
    const options = { ...SETTINGS, level: levelFor(block), dictionary, chunkSize: OUTPUT_SIZE };
    underWay.push(deflate(block, options).finally(() => spare.push(block)));
    dictionary = Buffer.from(block.subarray(-WINDOW_SIZE));
    checksum = crc32(block, checksum);
    size += block.length;
    if (underWay.length > Math.min(threads, MAX_THREADS) + 1) yield* lend(underWay.splice(0, 1));
  }
  yield* lend(underWay);

  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum, 0);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  yield Buffer.concat([EMPTY_LAST_BLOCK, trailer]);
}

/**
 * zlib allocates each result anew, and the garbage collector lets 64 MB of them pile up. Memory that is sent to a closed
 * port is freed at once.
 */
async function* lend(results: readonly Promise<Buffer>[]): AsyncGenerator<Buffer> {
  const { port1: nowhere } = new MessageChannel();
  nowhere.close();
  for await (const result of results) {
    yield result;
    if (result.buffer.byteLength === OUTPUT_SIZE) nowhere.postMessage(undefined, [result.buffer as ArrayBuffer]);
  }
}

/** Blocks that were put back in `spare` are filled again, which saves the garbage collector most of its work. */
async function* cutBlocks(chunks: Chunks, spare: Buffer[]): AsyncGenerator<Buffer> {
  let block: Buffer = Buffer.allocUnsafe(BLOCK_SIZE);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let taken = 0; taken < chunk.length; ) {
      const copied = chunk.copy(block, filled, taken);
      taken += copied;
      filled += copied;
      if (filled < BLOCK_SIZE) continue;
      yield block;
      block = spare.pop() ?? Buffer.allocUnsafe(BLOCK_SIZE);
      filled = 0;
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}
