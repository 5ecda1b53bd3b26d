import type { Elf } from './elf.js';
import { type ElfReader, viewOf } from './reader.js';

// No loader reads section headers, but the tools that rewrite files do.

interface Section {
  readonly type: number;
  readonly offset: number;
  readonly size: number;
}

const SHT = { RELA: 4, NOBITS: 8, REL: 9, DYNSYM: 11 };
const STT_GNU_IFUNC = 10;
/** R_*_IRELATIVE, by e_machine. */
const IRELATIVE: Readonly<Record<number, number>> = { 3: 42, 21: 248, 22: 61, 40: 160, 62: 37, 183: 1032, 243: 58 };
/** Linkers may pad a file to a page. */
const PADDING = 64 * 1024;
const ENTRIES_AT_ONCE = 4096;

/** Whether data follows all that the headers describe, as in an installer or a frozen script. */
export function parsePayload(elf: Elf, reader: ElfReader): boolean {
  const { offset, entrySize, count } = elf.sections;
  const stored = readSections(elf, reader).filter(({ type }) => type !== SHT.NOBITS);
  const end = [...elf.segments, ...stored].reduce(
    (most, each) => Math.max(most, each.offset + each.size),
    offset + entrySize * count,
  );
  const { bytes } = reader;
  return bytes.size > end + PADDING || (bytes.size > end && bytes.read(end, PADDING).some((byte) => byte !== 0));
}

/** Whether the loader calls into the file while it relocates, before any constructor has run. */
export function parseIndirectFunctions(elf: Elf, reader: ElfReader): boolean {
  const { wordSize } = reader;
  const isWide = wordSize === 8;
  const isResolved = (table: DataView, at: number) => {
    const info = reader.u32(table, at + wordSize + (isWide && !elf.abi.littleEndian ? 4 : 0));
    return (isWide ? info : info & 0xff) === IRELATIVE[elf.abi.machine];
  };
  const isIndirect = (table: DataView, at: number) => (table.getUint8(at + (isWide ? 4 : 12)) & 0xf) === STT_GNU_IFUNC;
  return readSections(elf, reader).some((section) => {
    if (section.type === SHT.DYNSYM) return someEntry(reader, section, isWide ? 24 : 16, isIndirect);
    const words = section.type === SHT.RELA ? 3 : section.type === SHT.REL ? 2 : 0;
    return words > 0 && someEntry(reader, section, words * wordSize, isResolved);
  });
}

export function readSections({ sections: { offset, entrySize, count } }: Elf, reader: ElfReader): Section[] {
  const { wordSize } = reader;
  if (entrySize < 8 + 4 * wordSize || entrySize > 64) return [];
  const table = viewOf(reader.bytes.read(offset, entrySize * count));
  return Array.from({ length: Math.floor(table.byteLength / entrySize) }, (_, index) => ({
    type: reader.u32(table, index * entrySize + 4),
    offset: reader.word(table, index * entrySize + 8 + 2 * wordSize),
    size: reader.word(table, index * entrySize + 8 + 3 * wordSize),
  }));
}

function someEntry(
  { bytes }: ElfReader,
  { offset, size }: Section,
  entrySize: number,
  fits: (table: DataView, at: number) => boolean,
): boolean {
  const end = Math.min(offset + size, bytes.size);
  for (let start = offset; start < end; start += entrySize * ENTRIES_AT_ONCE) {
    const table = viewOf(bytes.read(start, Math.min(end - start, entrySize * ENTRIES_AT_ONCE)));
    for (let at = 0; at + entrySize <= table.byteLength; at += entrySize) if (fits(table, at)) return true;
  }
  return false;
}
