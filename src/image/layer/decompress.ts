import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { BundleError } from '../../core/error.js';
import { type Chunks, cursorOver } from '../chunks.js';

type Compression = 'gzip' | 'zstd' | 'xz' | 'bzip2';

const MAGIC_NUMBERS: readonly (readonly [Compression, RegExp])[] = [
  ['gzip', /^1f8b/],
  ['zstd', /^(28b52ffd|5.2a4d18)/],
  ['xz', /^fd377a585a00/],
  ['bzip2', /^425a683.3141/],
];
const MAGIC_LENGTH = 6;

export async function compressionOf(chunks: Chunks): Promise<Compression | undefined> {
  const cursor = cursorOver(chunks);
  return recognise(await cursor.take(MAGIC_LENGTH).finally(cursor.close));
}

/** Goes by the first bytes, as engines do, since media types are often wrong. `what` completes "cannot read …". */
export async function* decompress(chunks: Chunks, what: string): AsyncGenerator<Buffer> {
  const cursor = cursorOver(chunks);
  try {
    const head = await cursor.take(MAGIC_LENGTH);
    const whole = (async function* () {
      yield head;
      yield* cursor.stream(Infinity);
    })();
    const compression = recognise(head);
    if (compression === 'xz' || compression === 'bzip2') throw new Error(`${compression} is not supported`);
    if (compression === 'zstd') yield* (await import('./zstd.js')).unzstd(whole);
    // A failure anywhere in the pipeline also ends the iteration, so the callback has nothing to do.
    else yield* compression ? pipeline(whole, createGunzip({ chunkSize: 256 * 1024 }), () => {}) : whole;
  } catch (error) {
    if (error instanceof BundleError) throw error;
    const cause = error instanceof Error ? error.message : error;
    throw new BundleError('BAD_IMAGE', `cannot decompress ${what}: ${cause}`, { cause: error });
  } finally {
    await cursor.close();
  }
}

function recognise(head: Buffer): Compression | undefined {
  return MAGIC_NUMBERS.find(([, magic]) => magic.test(head.toString('hex')))?.[0];
}
