import elfy from 'elfy';
import type { Bytes } from '../root/read.js';
import { damagedElf, ElfReader, viewOf, type WordLayout } from './reader.js';

/** What a loader compares to tell whether two files can share a process. */
export interface Abi extends WordLayout {
  /** e_machine. */
  readonly machine: number;
  /** e_flags. */
  readonly flags: number;
}

export interface Segment {
  /** elfy's name for p_type: `load`, `dynamic`, `gnu_relro`, … */
  readonly type: string | undefined;
  readonly offset: number;
  readonly address: number;
  readonly size: number;
  readonly align: number;
  readonly executable: boolean;
}

export interface Headers {
  readonly abi: Abi;
  readonly type: 'executable' | 'shared' | 'other';
  readonly segments: readonly Segment[];
  readonly sections: { readonly offset: number; readonly entrySize: number; readonly count: number };
}

const HEADER_SIZE = { 32: 52, 64: 64 };
const PROGRAM_HEADER_SIZE = { 32: 32, 64: 56 };
const PF_X = 1;
/** elfy would cut each segment's bytes out of the file, which we never hold whole. */
const NO_CONTENTS = { slice: () => undefined };

/** Buffer's own methods check their arguments at length, which would be most of the time that a file's headers take. */
class Parser extends elfy.Parser {
  override readUInt32(bytes: Uint8Array, at: number): number {
    const a = bytes[at] ?? 0;
    const b = bytes[at + 1] ?? 0;
    const c = bytes[at + 2] ?? 0;
    const d = bytes[at + 3] ?? 0;
    return (this.endian === 'le' ? a | (b << 8) | (c << 16) | (d << 24) : d | (c << 8) | (b << 16) | (a << 24)) >>> 0;
  }

  override mapFlags(flags: number): number {
    return flags;
  }
}

const parser = new Parser();

/** `\x7fELF`. */
export function hasElfMagic(head: Buffer): boolean {
  return head[0] === 0x7f && head[1] === 0x45 && head[2] === 0x4c && head[3] === 0x46;
}

export function readHeaders(bytes: Bytes, label: string, head: Buffer): { headers: Headers; reader: ElfReader } {
  if (!hasElfMagic(head)) throw damagedElf(label, 'it is not an ELF file');
  const bits = head[4] === 1 ? 32 : 64;
  if (head.length < HEADER_SIZE[bits]) throw damagedElf(label, 'it ends inside its ELF header');
  if (head[4] !== 1 && head[4] !== 2) throw damagedElf(label, `its ELF class ${head[4]} is unknown`);
  if (head[5] !== 1 && head[5] !== 2) throw damagedElf(label, `its byte order ${head[5]} is unknown`);

  const reader = new ElfReader(bytes, { bits, littleEndian: head[5] === 1 }, label, head);
  const header = parser.parseHeader(head);
  if (header.phnum > 0 && header.phentsize !== PROGRAM_HEADER_SIZE[bits]) {
    throw reader.damaged(`its program headers are ${header.phentsize} bytes each`);
  }

  const table = reader.slice(header.phoff, header.phnum * header.phentsize, 'program header table');
  const segments: Segment[] = [];
  for (let at = 0; at < table.length; at += header.phentsize) {
    const entry = new Uint8Array(table.buffer, table.byteOffset + at, header.phentsize);
    const { type, offset, vaddr, filesz, align, flags } = parser.parseProgram(entry, header, NO_CONTENTS);
    if (type === 'load' && filesz > 0 && offset + filesz > bytes.size) {
      throw reader.damaged(`it is truncated: a segment ends at byte ${offset + filesz} of ${bytes.size}`);
    }
    segments.push({ type, offset, address: vaddr, size: filesz, align, executable: (flags & PF_X) !== 0 });
  }

  const headers: Headers = {
    // elfy's table of machines lacks RISC-V and others, so take the number itself.
    abi: { bits, littleEndian: head[5] === 1, machine: reader.u16(viewOf(head), 18), flags: header.flags },
    type: header.type === 'exec' ? 'executable' : header.type === 'dyn' ? 'shared' : 'other',
    segments,
    sections: { offset: header.shoff, entrySize: header.shentsize, count: header.shnum },
  };
  return { headers, reader };
}

/** Where in the file a virtual address lies. */
export function offsetOf(reader: ElfReader, segments: readonly Segment[], address: number, what: string): number {
  const segment = segments.find((s) => s.type === 'load' && address >= s.address && address < s.address + s.size);
  if (!segment) throw reader.damaged(`its ${what} is in no loaded segment`);
  return segment.offset + (address - segment.address);
}

/** The segments that may hold strings. A linker that makes more than three keeps machine code apart. */
export function constantsOf(segments: readonly Segment[]): Segment[] {
  const loaded = segments.filter(({ type }) => type === 'load');
  return loaded.length > 3 ? loaded.filter(({ executable }) => !executable) : loaded;
}
