import type { ElfFile } from '../elf/facts.js';
import { ElfReader } from '../elf/reader.js';
import { withBytes } from '../root/read.js';

export const PAYLOAD = 'it carries data after its end';

const SHT_NOBITS = 8;
/** Linkers may pad a file to a page. */
const PADDING = 64 * 1024;

/** Installers and frozen scripts read a payload from the end of their own file, and no rewriting keeps that in place. */
export function hasPayload({ path, node, elf }: ElfFile): boolean {
  const { offset, entrySize, count } = elf.sections;
  const wordSize = elf.abi.bits / 8;
  return withBytes(node, (bytes) => {
    const reader = new ElfReader(bytes, elf.abi, path);
    const table = bytes.read(offset, entrySize * count);
    let end = elf.segments.reduce((most, each) => Math.max(most, each.offset + each.size), offset + table.length);
    for (let at = 0; entrySize >= 8 + 4 * wordSize && at + entrySize <= table.length; at += entrySize) {
      if (reader.u32(table, at + 4) === SHT_NOBITS) continue;
      end = Math.max(end, reader.word(table, at + 8 + 2 * wordSize) + reader.word(table, at + 8 + 3 * wordSize));
    }
    return bytes.size > end + PADDING || bytes.read(end, PADDING).some((byte) => byte !== 0);
  });
}
