import { offsetOf, type Segment } from './headers.js';
import type { ElfReader } from './reader.js';

export const DT = {
  NEEDED: 1,
  HASH: 4,
  STRTAB: 5,
  SYMTAB: 6,
  RELA: 7,
  STRSZ: 10,
  SONAME: 14,
  RPATH: 15,
  REL: 17,
  JMPREL: 23,
  BIND_NOW: 24,
  RUNPATH: 29,
  FLAGS: 30,
  GNU_HASH: 0x6ffffef5,
  DEPAUDIT: 0x6ffffefb,
  AUDIT: 0x6ffffefc,
  VERSYM: 0x6ffffff0,
  FLAGS_1: 0x6ffffffb,
  VERDEF: 0x6ffffffc,
  VERNEED: 0x6ffffffe,
  AUXILIARY: 0x7ffffffd,
  FILTER: 0x7fffffff,
} as const;

/** Values by tag. As in ld.so, the last of a repeated tag counts. */
export type DynamicTable = ReadonlyMap<number, number>;

/** One file's dynamic section, open for reading. */
export interface Dynamic {
  readonly reader: ElfReader;
  value(tag: number): number | undefined;
  /** The file offset of the table that `tag` points at. */
  offset(tag: number, what: string): number | undefined;
  string(index: number): string;
}

const MAX_ENTRIES = 16_384;

/** Calls `take` for each entry of the dynamic section, in order. */
export function readDynamicEntries(
  reader: ElfReader,
  segments: readonly Segment[],
  take: (tag: number, value: number) => void,
): void {
  const segment = segments.findLast(({ type }) => type === 'dynamic');
  if (!segment || segment.size === 0) return;
  const entrySize = reader.wordSize * 2;
  const bytes = reader.table(segment.offset, Math.min(segment.size, MAX_ENTRIES * entrySize), 'dynamic section');
  for (let at = 0; at + entrySize <= bytes.byteLength; at += entrySize) {
    const tag = reader.word(bytes, at);
    if (tag === 0) return;
    take(tag, reader.word(bytes, at + reader.wordSize));
  }
  throw reader.damaged('its dynamic section has no end');
}

export function openDynamic(reader: ElfReader, segments: readonly Segment[], values: DynamicTable): Dynamic {
  const offset = (tag: number, what: string) => {
    const address = values.get(tag);
    return address === undefined ? undefined : offsetOf(reader, segments, address, what);
  };
  let strings: number | undefined;
  const string = (index: number) => {
    strings ??= offset(DT.STRTAB, 'string table');
    if (strings === undefined) throw reader.damaged('it has no string table');
    if (index >= (values.get(DT.STRSZ) ?? Infinity)) throw reader.damaged('a name lies outside its string table');
    return reader.string(strings + index);
  };
  return { reader, value: (tag) => values.get(tag), offset, string };
}
