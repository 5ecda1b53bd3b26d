// The manifest of a chiselled Ubuntu: zstd around one JSON object a line, for each package, slice and path.
import { Decompress } from 'fzstd';
import { readWhole } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { damagedDatabase } from '../package.js';

export const CHISEL_MANIFEST = '/var/lib/chisel/manifest.wall';

export interface Cut {
  readonly version: string;
  readonly architecture: string;
  readonly files: string[];
}

const MAX_SIZE = 256_000_000;
/** Four bytes can stand for 128 KB, so the decoder is given few at a time. */
const STEP = 1024;
const WORD = /^[!-~]+$/;

/** By package. A manifest does not name source packages. */
export function readChisel(root: Root): Map<string, Cut> {
  const cuts = new Map<string, Cut>();
  const file = resolveFile(root, CHISEL_MANIFEST);
  const entries = file ? entriesIn(readWhole(file.node)) : [];
  for (const { kind, name, version, arch } of entries) {
    if (kind !== 'package' || !isWord(name) || !isWord(version)) continue;
    cuts.set(name, { version, architecture: isWord(arch) ? arch : '', files: [] });
  }
  for (const { kind, path, slices } of entries) {
    if (kind !== 'path' || typeof path !== 'string' || !Array.isArray(slices)) continue;
    // A slice is PACKAGE_SLICE, and a package's name has no underscore.
    const owners = new Set(slices.map((slice) => String(slice).replace(/_.*/s, '')));
    for (const owner of owners) cuts.get(owner)?.files.push(path.replace(/(.)\/$/, '$1'));
  }
  return cuts;
}

function entriesIn(packed: Buffer): Record<string, unknown>[] {
  try {
    const lines = unpack(packed).toString().split('\n');
    return lines.filter((line) => line.trim()).map((line) => ({ ...JSON.parse(line) }));
  } catch (error) {
    const cause = error instanceof RangeError ? error.message : 'it is not lines of JSON, compressed with zstd';
    throw damagedDatabase(CHISEL_MANIFEST, cause);
  }
}

function unpack(packed: Buffer): Buffer {
  const parts: Uint8Array[] = [];
  let size = 0;
  const decoder = new Decompress((part) => {
    size += part.length;
    if (size > MAX_SIZE) throw new RangeError(`it unpacks to more than the limit of ${MAX_SIZE} bytes`);
    parts.push(part);
  });
  for (let at = 0; at < packed.length; at += STEP)
    decoder.push(packed.subarray(at, at + STEP), at + STEP >= packed.length);
  return Buffer.concat(parts);
}

/** What may go into a record as it is. */
function isWord(value: unknown): value is string {
  return typeof value === 'string' && WORD.test(value);
}
