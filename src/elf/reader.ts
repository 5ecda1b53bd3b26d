import { BundleError } from '../core/error.js';
import { decodeName } from '../core/names.js';
import type { Bytes } from '../root/read.js';

export interface WordLayout {
  readonly bits: 32 | 64;
  readonly littleEndian: boolean;
}

/** No table that we read comes near this in a real file. */
const MAX_TABLE_SIZE = 64 * 1024 * 1024;
const MAX_STRING_SIZE = 64 * 1024;
/** Headers and a few names fit in this, and Node gives out buffers this small from a pool. */
const PAGE_SIZE = 2048;

/** Bounded reads from one ELF file. Every offset and size comes from the file, so each is checked before it is used. */
export class ElfReader {
  readonly wordSize: number;
  readonly #pages = new Map<number, Buffer>();

  constructor(
    readonly bytes: Bytes,
    readonly layout: WordLayout,
    readonly label: string,
  ) {
    this.wordSize = layout.bits / 8;
  }

  damaged(cause: string): BundleError {
    return damagedElf(this.label, cause);
  }

  /** Exactly `length` bytes; `what` names them in an error. */
  table(offset: number, length: number, what: string): Buffer {
    if (length > MAX_TABLE_SIZE) throw this.damaged(`its ${what} claims an impossible size`);
    const within = offset % PAGE_SIZE;
    const fits = offset >= 0 && length >= 0 && offset + length <= this.bytes.size;
    const read = () =>
      within + length <= PAGE_SIZE
        ? this.#page(offset).subarray(within, within + length)
        : this.bytes.read(offset, length);
    const table = fits ? read() : undefined;
    if (table?.length !== length) throw this.damaged(`its ${what} lies past the end of the file`);
    return table;
  }

  /** The NUL-terminated string at `offset`. */
  string(offset: number): string {
    if (offset < this.bytes.size) {
      const page = this.#page(offset);
      const start = offset % PAGE_SIZE;
      const end = page.indexOf(0, start);
      if (end >= 0) return decodeName(page, start, end);
      for (const length of [256, MAX_STRING_SIZE]) {
        const rest = this.bytes.read(offset, length);
        if (rest.includes(0)) return decodeName(rest, 0, rest.indexOf(0));
      }
    }
    throw this.damaged('a name in it has no end');
  }

  u16(table: Buffer, at: number): number {
    return this.layout.littleEndian ? table.readUInt16LE(at) : table.readUInt16BE(at);
  }

  u32(table: Buffer, at: number): number {
    return this.layout.littleEndian ? table.readUInt32LE(at) : table.readUInt32BE(at);
  }

  /** An address or size. Values past 2^53 lose precision, but are out of bounds anyway. */
  word(table: Buffer, at: number): number {
    if (this.layout.bits === 32) return this.u32(table, at);
    const [low, high] = this.layout.littleEndian ? [at, at + 4] : [at + 4, at];
    return this.u32(table, high) * 2 ** 32 + this.u32(table, low);
  }

  #page(offset: number): Buffer {
    const start = offset - (offset % PAGE_SIZE);
    const page = this.#pages.get(start) ?? this.bytes.read(start, PAGE_SIZE);
    this.#pages.set(start, page);
    return page;
  }
}

export function damagedElf(label: string, cause: string): BundleError {
  return new BundleError('BAD_ELF', `cannot read ${label}: ${cause}`, {
    hint: 'the ELF file is truncated or damaged; build or copy it again',
  });
}
