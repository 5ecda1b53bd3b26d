import { createHash } from 'node:crypto';
import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { formatSize } from '../core/size.js';
import { scratchFolder } from '../host/scratch.js';
import { hostNode } from '../root/host-root.js';
import { childOf, type HostPath } from '../root/paths.js';
import { type Chunks, drain, readFile, writeFile } from './chunks.js';
import type { ImageName } from './name.js';

/** Bytes named by their digest. They stay where they are until someone reads them. */
export interface Blob {
  readonly mediaType: string;
  readonly digest: string;
  readonly size: number;
  readonly annotations?: Readonly<Record<string, string>>;
  /** A repository that has it, from which a registry can mount it. */
  readonly home?: ImageName;
  /** Throws, at the latest at the end, if the bytes are not what the digest says. It may read into `reused`. */
  read(reused?: Buffer): Chunks;
}

/** A manifest, index or config: a blob that is small enough to hold. */
export interface Document extends Blob {
  readonly bytes: Buffer;
}

/** Where a new blob's bytes go. */
export type Spool = (mediaType: string, chunks: Chunks) => Promise<Blob>;

interface Place {
  readonly path: string;
  readonly start: number;
  readonly shown: string;
}

/** What the distribution spec asks every client and registry to take. */
export const MAX_MANIFEST_SIZE = 4 * 1024 * 1024;

export function digestOf(bytes: Buffer, algorithm = 'sha256'): string {
  return `${algorithm}:${createHash(algorithm).update(bytes).digest('hex')}`;
}

export function algorithmOf(digest: string): string {
  return digest.slice(0, digest.indexOf(':'));
}

export function shortDigest(digest: string): string {
  return digest.slice(digest.indexOf(':') + 1).slice(0, 12);
}

export function newDocument(mediaType: string, bytes: Buffer, digest = digestOf(bytes)): Document {
  return { mediaType, digest, size: bytes.length, bytes, read: () => [bytes] };
}

/** Hashes and counts the bytes that pass through it. */
export function newMeter(algorithm = 'sha256') {
  const hash = createHash(algorithm);
  let size = 0;
  return {
    async *pass(chunks: Chunks): AsyncGenerator<Buffer> {
      for await (const chunk of chunks) {
        hash.update(chunk);
        size += chunk.length;
        yield chunk;
      }
    },
    size: () => size,
    digest: () => `${algorithm}:${hash.copy().digest('hex')}`,
  };
}

/** Passes on no more than was promised, and throws unless that is exactly what came. `where` names the image. */
export async function* verified(chunks: Chunks, { digest, size }: Pick<Blob, 'digest' | 'size'>, where: string) {
  const corrupt = (problem: string) =>
    new BundleError('BAD_IMAGE', `cannot read ${where}: blob ${digest} ${problem}`, {
      hint: 'the image is damaged; fetch or build it again',
    });
  const meter = newMeter(algorithmOf(digest));
  for await (const chunk of meter.pass(chunks)) {
    if (meter.size() > size) throw corrupt(`is longer than the ${size} bytes that its manifest gives`);
    // A reader that knows the size may stop after the last byte, so check before handing that over.
    if (meter.size() === size && meter.digest() !== digest) throw corrupt('does not match its digest');
    yield chunk;
  }
  if (meter.size() < size) throw corrupt(`is truncated: ${meter.size()} of ${size} bytes`);
  if (meter.digest() !== digest) throw corrupt('does not match its digest');
}

/** Whether the file at `path` is there, and is exactly this blob. */
export async function isIntact(path: HostPath, blob: Pick<Blob, 'digest' | 'size'>): Promise<boolean> {
  try {
    if (hostNode(path)?.type !== 'file') return false;
    await drain(verified(readFile(path), blob, path));
    return true;
  } catch {
    return false;
  }
}

/** Each digest once. */
export function distinct<T extends { readonly digest: string }>(blobs: readonly T[]): T[] {
  return [...new Map(blobs.map((blob) => [blob.digest, blob])).values()];
}

/** Makes a blob of the chunks, kept until the job ends: in a temporary file, or at a place in another. */
export async function storeBlob(job: Job, mediaType: string, chunks: Chunks, place?: Place): Promise<Blob> {
  const { path = childOf(scratchFolder(job), 'blob'), start, shown = 'a temporary layer' } = place ?? {};
  const meter = newMeter();
  await writeFile(job, path, meter.pass(chunks), shown, start);
  const size = meter.size();
  return { mediaType, digest: meter.digest(), size, read: (reused) => readFile(path, { start, length: size, reused }) };
}

/** Reads a document whole. `what` completes "cannot read …". */
export async function readBounded(chunks: Chunks, limit: number, what: string): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw tooLarge(what, limit);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

export function tooLarge(what: string, limit: number): BundleError {
  const stated = `${formatSize(limit)} (${limit} bytes)`;
  return new BundleError('LIMIT_EXCEEDED', `cannot read ${what}: it is larger than the limit of ${stated}`);
}
