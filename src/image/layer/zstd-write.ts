import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline, type Transform } from 'node:stream';
import { text } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { BundleError, describeCause } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { requireHelper } from '../../host/helpers.js';
import type { Chunks } from '../chunks.js';

/** What Node's zlib does by default, so that one release of the zstd library gives the same bytes either way. */
const ARGUMENTS = ['-3', '--single-thread', '--no-check', '--quiet', '--stdout'];

/** Compresses with Node's own zstd, which it has from 22.15 on, or else with the program. */
export function zstd(job: Job, chunks: Chunks): Chunks {
  const { createZstdCompress } = zlib as { createZstdCompress?: (options: { chunkSize: number }) => Transform };
  if (!createZstdCompress) return throughProgram(job, chunks);
  // A failure anywhere in the pipeline also ends the iteration, so the callback has nothing to do.
  return pipeline(copiesOf(chunks), createZstdCompress({ chunkSize: 256 * 1024 }), () => {});
}

async function* throughProgram(job: Job, chunks: Chunks): AsyncGenerator<Buffer> {
  const program = requireHelper('zstd', 'compress with zstd on a Node older than 22.15');
  const child = spawn(program, ARGUMENTS, { signal: job.signal, stdio: 'pipe' });
  const said = text(child.stderr).catch(() => '');
  const ended = once(child, 'close').catch((error) => [describeCause(error)]);
  const fed = new Promise((resolve) => pipeline(copiesOf(chunks), child.stdin, resolve));
  try {
    yield* child.stdout;
    const [[status], inputError] = await Promise.all([ended, fed]);
    // Input that breaks off still gives a sound stream, of too few bytes.
    if (inputError && (status === 0 || inputError instanceof BundleError)) throw inputError;
    if (status !== 0) {
      throw new BundleError('HELPER_FAILED', 'cannot compress a layer: zstd failed', { details: [await said] });
    }
  } finally {
    child.kill();
  }
}

/** A stream holds on to what it is given, and the next chunk may be read into the same buffer. */
async function* copiesOf(chunks: Chunks): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
