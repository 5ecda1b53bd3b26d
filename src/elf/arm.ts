// Which version of 32-bit ARM a file needs. Its ELF header does not say.
import type { Elf } from './elf.js';
import { type ElfReader, viewOf } from './reader.js';
import { readSections } from './sections.js';

const GO_MAGIC = Buffer.from('\xff Go buildinf:', 'latin1');
/** Go's own reader looks this far into the data for the build information. */
const GO_SEARCH_SIZE = 64 * 1024;
/** The build settings follow a line for each module. */
const MAX_GO_INFO_SIZE = 1024 * 1024;
const MAX_PLACES = 64;

const SHT_ARM_ATTRIBUTES = 0x7000_0003;
const MAX_ATTRIBUTES_SIZE = 4096;
const TAG = { FILE: 1, CPU_RAW_NAME: 4, CPU_NAME: 5, CPU_ARCH: 6, CONFORMANCE: 67 };
const TEXT_TAGS = [TAG.CPU_RAW_NAME, TAG.CPU_NAME, TAG.CONFORMANCE];
/** The first value of Tag_CPU_arch for each version. ARMv8 runs 32-bit programs from images labelled v7. */
const CPU_ARCH = { V6: 6, V7: 10 };

/** `v5`, `v6` or `v7`, if the compiler has left a note of it. */
export function parseArmVariant(elf: Elf, reader: ElfReader): string | undefined {
  const cpu = readCpuArch(elf, reader);
  const byAttributes = cpu === undefined ? 0 : cpu >= CPU_ARCH.V7 ? 7 : cpu >= CPU_ARCH.V6 ? 6 : 5;
  // A Go program with C in it has both.
  const version = Math.max(byAttributes, readGoArm(elf, reader));
  return version > 0 ? `v${version}` : undefined;
}

/** The GOARM that a Go program was built with, or 0. */
function readGoArm(elf: Elf, reader: ElfReader): number {
  for (const { offset, size } of [...elf.segments, ...readSections(elf, reader)].slice(0, MAX_PLACES)) {
    const at = reader.bytes.read(offset, Math.min(size, GO_SEARCH_SIZE)).indexOf(GO_MAGIC);
    const info = at < 0 ? '' : reader.bytes.read(offset + at, MAX_GO_INFO_SIZE).toString('latin1');
    const [, version] = /\nbuild\tGOARM="?([567])/.exec(info) ?? [];
    if (version) return Number(version);
  }
  return 0;
}

/** `.ARM.attributes` is "A", a length, "aeabi", the tag for the whole file, a length, and then tags with their values. */
function readCpuArch(elf: Elf, reader: ElfReader): number | undefined {
  const section = readSections(elf, reader).find(({ type }) => type === SHT_ARM_ATTRIBUTES);
  const bytes = section && reader.bytes.read(section.offset, Math.min(section.size, MAX_ATTRIBUTES_SIZE));
  if (!bytes || bytes.length < 16 || bytes.toString('latin1', 5, 11) !== 'aeabi\0' || bytes[11] !== TAG.FILE) return;
  const attributes = bytes.subarray(16, 11 + reader.u32(viewOf(bytes), 12));
  // Tags are in order, and only those with text come before ours.
  let at = 0;
  while (TEXT_TAGS.includes(attributes[at] ?? 0)) at = attributes.indexOf(0, at) + 1 || attributes.length;
  return attributes[at] === TAG.CPU_ARCH ? attributes[at + 1] : undefined;
}
