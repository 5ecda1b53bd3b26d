import { isUtf8 } from 'node:buffer';
import { BundleError, cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { formatSize } from '../core/size.js';
import { checkShape, type Shape } from './json-shape.js';
import { findSyntaxError } from './json-syntax.js';
import { readStream } from './streams.js';

const MAX_SIZE = 64_000_000;

/**
 * The one reader for JSON that people write by hand, in whatever form their editor saved it. Such files hold
 * passwords, so a message names lines and keys but never quotes a value. `path` may be a pipe, or a device with no end.
 */
export async function readJsonFile<T>(job: Job, path: string, shape: Shape<T>): Promise<T> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of readStream(job, path)) {
      size += chunk.length;
      if (size > MAX_SIZE) {
        throw new BundleError('LIMIT_EXCEEDED', `cannot read ${path}: it is larger than ${formatSize(MAX_SIZE)}`);
      }
      chunks.push(chunk);
    }
  } catch (error) {
    throw cannot(`read ${path}`, error);
  }
  return parseJson(Buffer.concat(chunks), path, shape);
}

/** `name` stands for the bytes in messages. */
export function parseJson<T>(bytes: Buffer, name: string, shape: Shape<T>): T {
  const text = decode(bytes, name);
  const error = findSyntaxError(text);
  if (error) {
    const lines = text.slice(0, error.offset).split(/\r\n?|\n/);
    const place = `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new BundleError('BAD_INPUT', `cannot read ${name}: ${place}: ${error.problem}`, { hint: error.hint });
  }
  return checkShape(JSON.parse(text), shape, name);
}

function decode(bytes: Buffer, name: string): string {
  const refuse = (problem: string) =>
    new BundleError('BAD_INPUT', `cannot read ${name}: ${problem}`, { hint: 'save it as UTF-8' });
  // JSON begins with an ASCII character, so zero bytes give UTF-16 away even where it has no byte-order mark.
  const start = bytes.toString('hex', 0, 4);
  if (/^(0000|....0000)/.test(start)) throw refuse('it is UTF-32, or not text at all');
  const bigEndian = /^(feff|00)/.test(start);
  const wide = bigEndian || /^(fffe|..00)/.test(start);
  if (wide && bytes.length % 2) throw refuse('it is UTF-16 that ends in half a character');
  if (!wide && !isUtf8(bytes)) {
    const lines = bytes.toString('latin1').split(/\r\n?|\n/);
    const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
    throw refuse(`line ${index + 1} is not UTF-8; it may be in a legacy code page`);
  }
  const text = (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString(wide ? 'utf16le' : 'utf8');
  return text.replace(/^\ufeff+/, '');
}
