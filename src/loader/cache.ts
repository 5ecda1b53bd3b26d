import { decodeName, encodeName } from '../core/names.js';
import type { Abi } from '../elf/headers.js';
import { machineOf } from '../elf/machines.js';
import { viewOf } from '../elf/reader.js';

/** One line of `ldconfig -p`. */
export interface CacheEntry {
  readonly name: string;
  readonly path: string;
  readonly flags: number;
  /** Zero for a library that runs on every CPU of its kind. */
  readonly hwcap: bigint;
}

const OLD = { magic: 'ld.so-1.7.0', countAt: 12, headerSize: 16, entrySize: 12 };
const NEW = { magic: 'glibc-ld.so.cache1.1', countAt: 20, headerSize: 48, entrySize: 24 };
const EXTENSION_MAGIC = 0xeaa42174;
const TAG_GLIBC_HWCAPS = 1;
/** Marks an entry whose low bits index the extension's list of glibc-hwcaps folders. */
export const HWCAP_NAMED = 1n << 62n;
const PATH_MAX = 4096;
/** An index of the names costs about as much as this many searches. */
const INDEXED_FROM = 32;

/** All of a cache's entries, or only those for one name. */
export type Cache = (name?: string) => CacheEntry[];

/** Reads the old, the new and the combined format. Like ld.so, it takes a damaged cache for an empty one. */
export function parseCache(bytes: Buffer, littleEndian: boolean): Cache {
  // A character for each byte, since searching text costs much less than searching a buffer.
  const text = bytes.toString('latin1');
  const view = viewOf(bytes);
  const startsWith = ({ magic, headerSize }: typeof OLD, at: number) =>
    at + headerSize <= text.length && text.startsWith(magic, at);
  const endOfEntries = ({ countAt, headerSize, entrySize }: typeof OLD, at: number) =>
    at + headerSize + view.getUint32(at + countAt, littleEndian) * entrySize;

  const oldEnd = startsWith(OLD, 0) ? endOfEntries(OLD, 0) : 0;
  const newStart = [oldEnd, oldEnd + 4].find((at) => startsWith(NEW, at));
  if (newStart === undefined && oldEnd === 0) return () => [];
  const [format, start, strings] = newStart === undefined ? [OLD, 0, oldEnd] : [NEW, newStart, newStart];
  const [first, end] = [start + format.headerSize, endOfEntries(format, start)];
  if (end > text.length) return () => [];
  const table = text.slice(0, end);

  /** An entry for a name holds, in its second word, the offset of a place where that name stands. */
  const placesOf = (name: string) =>
    occurrences(text, `${name}\0`, end)
      .flatMap((place) => occurrences(table, wordText(place - strings, littleEndian), first))
      .map((field) => field - 4)
      .filter((at) => (at - first) % format.entrySize === 0)
      .sort((a, b) => a - b);
  const stringAt = (field: number) => {
    const from = strings + view.getUint32(field, littleEndian);
    const to = text.indexOf('\0', from);
    return to > from && to - from < PATH_MAX ? decodeName(bytes, from, to) : undefined;
  };
  const entriesAt = (places: readonly number[]) => {
    const entries: CacheEntry[] = [];
    for (const at of places) {
      const name = stringAt(at + 4);
      const path = stringAt(at + 8);
      if (!name || !path) return [];
      const hwcap = format === NEW ? view.getBigUint64(at + 16, littleEndian) : 0n;
      entries.push({ name, path, flags: view.getInt32(at, littleEndian), hwcap });
    }
    return entries;
  };
  const everyPlace = () =>
    Array.from({ length: (end - first) / format.entrySize }, (_, i) => first + i * format.entrySize);
  const indexPlaces = () => {
    const index = new Map<string | undefined, number[]>();
    for (const at of everyPlace()) {
      const from = strings + view.getUint32(at + 4, littleEndian);
      const name = from < end ? undefined : text.slice(from, Math.max(from, text.indexOf('\0', from)));
      if (!index.get(name)?.push(at)) index.set(name, [at]);
    }
    return index;
  };

  let searches = 0;
  let index: ReturnType<typeof indexPlaces> | undefined;
  return (wanted) => {
    if (wanted === undefined) return entriesAt(everyPlace());
    if (++searches === INDEXED_FROM) index = indexPlaces();
    const name = encodeName(wanted).toString('latin1');
    return entriesAt(index ? (index.get(name) ?? []) : placesOf(name));
  };
}

/** Writes the new format, which glibc has read since 2.2. Among equal entries, the earlier one wins. */
export function formatCache(unsorted: readonly CacheEntry[], abi: Abi): Buffer {
  const signedChars = /^(x86_64|x32|i386|mips|loongarch)/.test(machineOf(abi).name);
  // ld.so searches by halves in descending order, and takes the first entry for a name that suits the CPU.
  const entries = unsorted.toSorted(
    (a, b) => compareLibraryNames(b.name, a.name, signedChars) || b.flags - a.flags || Number(b.hwcap - a.hwcap),
  );
  const levels = [...new Set(entries.flatMap((entry) => levelOf(entry) ?? []))].sort();

  const stringsStart = NEW.headerSize + entries.length * NEW.entrySize;
  const strings: Buffer[] = [];
  let stringsEnd = stringsStart;
  const store = (text: string) => {
    const bytes = encodeName(`${text}\0`);
    strings.push(bytes);
    stringsEnd += bytes.length;
    return stringsEnd - bytes.length;
  };
  const words = (...values: number[]) => wordsOf(abi.littleEndian, ...values);

  const records = entries.map((entry) => {
    const level = levelOf(entry);
    const hwcap = level === undefined ? entry.hwcap : HWCAP_NAMED | BigInt(levels.indexOf(level));
    const halves = [Number(BigInt.asUintN(32, hwcap)), Number(hwcap >> 32n)];
    return words(
      entry.flags,
      store(entry.name),
      store(entry.path),
      0,
      ...(abi.littleEndian ? halves : halves.reverse()),
    );
  });
  const levelNames = levels.map(store);
  const padding = Buffer.alloc(-stringsEnd & 3);
  const extensionStart = stringsEnd + padding.length;
  const extension = words(
    EXTENSION_MAGIC,
    1,
    TAG_GLIBC_HWCAPS,
    0,
    extensionStart + 24,
    levels.length * 4,
    ...levelNames,
  );

  return Buffer.concat([
    Buffer.from(NEW.magic),
    words(entries.length, stringsEnd - stringsStart),
    Buffer.of(abi.littleEndian ? 2 : 3, 0, 0, 0),
    words(levels.length > 0 ? extensionStart : 0, 0, 0, 0),
    ...records,
    ...strings,
    ...(levels.length > 0 ? [padding, extension] : []),
  ]);
}

function wordsOf(littleEndian: boolean, ...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value >>> 0, index * 4);
  return littleEndian ? bytes : bytes.swap32();
}

function wordText(word: number, littleEndian: boolean): string {
  const bytes = [word & 0xff, (word >>> 8) & 0xff, (word >>> 16) & 0xff, word >>> 24];
  return String.fromCharCode(...(littleEndian ? bytes : bytes.reverse()));
}

function occurrences(text: string, needle: string, from: number): number[] {
  const places: number[] = [];
  for (let at = text.indexOf(needle, from); at >= 0; at = text.indexOf(needle, at + 1)) places.push(at);
  return places;
}

function levelOf({ path, hwcap }: CacheEntry): string | undefined {
  return hwcap & HWCAP_NAMED ? /\/glibc-hwcaps\/([^/]+)\/[^/]+$/.exec(path)?.[1] : undefined;
}

/** glibc's order: a run of digits counts as a number and sorts after any other character. */
function compareLibraryNames(a: string, b: string, signedChars: boolean): number {
  const keyOf = (name: string) =>
    (
      encodeName(`${name}\0`)
        .toString('latin1')
        .match(/\d+|\D/g) ?? []
    ).map((token) => {
      const code = token.charCodeAt(0);
      if (/\d/.test(token)) return 256 + Number(token);
      return signedChars && code > 127 ? code - 256 : code;
    });
  const [left, right] = [keyOf(a), keyOf(b)];
  return left.map((value, index) => value - (right[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
}
