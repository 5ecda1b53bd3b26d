import { decodeName, encodeName } from '../../core/names.js';

export const TAG = {
  NAME: 1000,
  VERSION: 1001,
  RELEASE: 1002,
  EPOCH: 1003,
  BUILDTIME: 1006,
  SIZE: 1009,
  VENDOR: 1011,
  LICENSE: 1014,
  URL: 1020,
  ARCH: 1022,
  SOURCERPM: 1044,
  PROVIDENAME: 1047,
  REQUIRENAME: 1049,
  DIRINDEXES: 1116,
  BASENAMES: 1117,
  DIRNAMES: 1118,
  RECOMMENDNAME: 5046,
  MODULARITYLABEL: 5096,
} as const;

/** One package's tags. What is absent, or lies outside the header, is an empty list. */
export interface Header {
  strings(tag: number): string[];
  numbers(tag: number): number[];
}

type Value = string | readonly string[] | readonly number[];

const ENTRY_SIZE = 16;
const TYPE = { INT32: 4, STRING: 6, STRING_ARRAY: 8 };

/** Two counts, an index of (tag, type, offset, count), and the data; all big-endian. */
export function parseHeader(blob: Buffer): Header {
  const dataStart = 8 + blob.readUInt32BE(0) * ENTRY_SIZE;
  if (dataStart + blob.readUInt32BE(4) > blob.length) throw new RangeError("a package's header is cut short");
  const entries = new Map<number, { start: number; count: number }>();
  for (let at = 8; at < dataStart; at += ENTRY_SIZE) {
    entries.set(blob.readUInt32BE(at), {
      start: dataStart + blob.readUInt32BE(at + 8),
      count: blob.readUInt32BE(at + 12),
    });
  }
  return {
    strings(tag) {
      const { start, count } = entries.get(tag) ?? { start: 0, count: 0 };
      const strings: string[] = [];
      for (let at = start, end = blob.indexOf(0, at); strings.length < count && end >= 0; end = blob.indexOf(0, at)) {
        strings.push(decodeName(blob, at, end));
        at = end + 1;
      }
      return strings;
    },
    numbers(tag) {
      const { start, count } = entries.get(tag) ?? { start: 0, count: 0 };
      if (start + count * 4 > blob.length) return [];
      return Array.from({ length: count }, (_, index) => blob.readUInt32BE(start + index * 4));
    },
  };
}

/** `tags` must be in ascending order. One whose value is an empty list is left out. */
export function encodeHeader(tags: readonly (readonly [tag: number, value: Value])[]): Buffer {
  const index: Buffer[] = [];
  let data = Buffer.alloc(0);
  for (const [tag, value] of tags) {
    const items = [value].flat();
    if (items.length === 0) continue;
    const type =
      typeof value === 'string' ? TYPE.STRING : typeof items[0] === 'string' ? TYPE.STRING_ARRAY : TYPE.INT32;
    const padding = Buffer.alloc(type === TYPE.INT32 ? -data.length & 3 : 0);
    index.push(words(tag, type, data.length + padding.length, items.length));
    const encoded = items.map((item) => (typeof item === 'string' ? encodeName(`${item}\0`) : words(item)));
    data = Buffer.concat([data, padding, ...encoded]);
  }
  return Buffer.concat([words(index.length, data.length), ...index, data]);
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [at, value] of values.entries()) bytes.writeUInt32BE(value, 4 * at);
  return bytes;
}
