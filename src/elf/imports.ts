import { DT, type Dynamic } from './dynamic.js';
import { type Elf, isProgram } from './elf.js';
import { viewOf } from './reader.js';
import { parseForeignVersions } from './versions.js';

const SYMBOL = { 32: { size: 16, section: 14 }, 64: { size: 24, section: 6 } };
const SHN_UNDEF = 0;
const VERSYM_NUMBER = 0x7fff;
const EM_S390 = 22;
const MAX_IMPORTED_TEXT = 32 * 1024 * 1024;

/** The tables that a linker may put right after the symbol table. */
const NEIGHBOURS = [DT.STRTAB, DT.HASH, DT.GNU_HASH, DT.VERSYM, DT.VERDEF, DT.VERNEED, DT.RELA, DT.REL, DT.JMPREL];

/**
 * The names of the symbols that the file may take from libc: all its imports, less those that are bound to a version of
 * another library. A C++ program has thousands of those, scattered over megabytes.
 */
export function parseImports(elf: Elf, dynamic: Dynamic): ReadonlySet<string> {
  const { reader } = dynamic;
  const imports = new Set<string>();
  const offset = dynamic.offset(DT.SYMTAB, 'symbol table');
  if (offset === undefined) return imports;

  const { size, section } = SYMBOL[elf.abi.bits];
  const count = countSymbols(elf, dynamic, size);
  const table = reader.table(offset, count * size, 'symbol table');
  const isForeign = foreignSymbols(dynamic, count);
  const stringsSize = dynamic.value(DT.STRSZ) ?? 0;
  let text = 0;
  const { littleEndian } = elf.abi;
  for (let number = 1; number < count; number++) {
    if (table.getUint16(number * size + section, littleEndian) !== SHN_UNDEF) continue;
    if (isForeign(number)) continue;
    const index = reader.u32(table, number * size);
    if (index === 0 || index >= stringsSize) continue;
    const name = dynamic.string(index);
    text += name.length;
    if (text > MAX_IMPORTED_TEXT) throw reader.damaged('its symbol names are impossibly long');
    imports.add(name);
  }
  return imports;
}

/** Tells by its number whether a symbol is bound to another library than libc. `count` may be too high. */
function foreignSymbols(dynamic: Dynamic, count: number): (number: number) => boolean {
  const { bytes, layout } = dynamic.reader;
  const foreign = parseForeignVersions(dynamic);
  const offset = foreign.size > 0 ? dynamic.offset(DT.VERSYM, 'symbol versions') : undefined;
  if (offset === undefined) return () => false;
  const table = viewOf(bytes.read(offset, count * 2));
  const known = table.byteLength >> 1;
  return (number) => number < known && foreign.has(table.getUint16(number * 2, layout.littleEndian) & VERSYM_NUMBER);
}

/** Nothing in the dynamic section gives the size of the symbol table; it has to be worked out. */
function countSymbols(elf: Elf, dynamic: Dynamic, symbolSize: number): number {
  const { reader } = dynamic;
  const secondWord = (tag: number) => {
    const offset = dynamic.offset(tag, 'hash table');
    return offset === undefined ? 0 : reader.u32(reader.table(offset, 8, 'hash table'), 4);
  };
  // A library's imports all come before its hashed symbols, which spares reading the exports: megabytes in LLVM.
  // A program's do not, and a library with no exports says 1 here whatever it holds.
  const firstHashed = isProgram(elf) ? 0 : secondWord(DT.GNU_HASH);
  if (firstHashed > 1) return firstHashed;

  const start = dynamic.value(DT.SYMTAB) ?? 0;
  const ends = [
    ...NEIGHBOURS.map((tag) => dynamic.value(tag) ?? 0),
    ...elf.segments.filter(({ type }) => type === 'load').map(({ address, size }) => address + size),
  ];
  const room = Math.floor((Math.min(...ends.filter((end) => end > start)) - start) / symbolSize);
  // s390x's hash table has 64-bit words; the second 32 bits of it are no symbol count.
  return (elf.abi.machine === EM_S390 ? 0 : secondWord(DT.HASH)) || room;
}
