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
/** Headers and a few names fit in this. */
export const PAGE_SIZE = 4096;

/** Bounded reads from one ELF file. Every offset and size comes from the file, so each is checked before it is used. */
export class ElfReader {
  readonly wordSize: number;
  readonly #pages = new Map<number, Buffer>();

  constructor(
    readonly bytes: Bytes,
    readonly layout: WordLayout,
    readonly label: string,
    firstPage?: Buffer,
  ) {
    if (firstPage) this.#pages.set(0, firstPage);
    this.wordSize = layout.bits / 8;
  }

  damaged(cause: string): BundleError {
    return damagedElf(this.label, cause);
  }

  /** Exactly `length` bytes; `what` names them in an error. */
  slice(offset: number, length: number, what: string): Buffer {
    if (length > MAX_TABLE_SIZE) throw this.damaged(`its ${what} claims an impossible size`);
    const within = offset % PAGE_SIZE;
    const fits = offset >= 0 && length >= 0 && offset + length <= this.bytes.size;
    if (fits) {
      const isInPage = within + length <= PAGE_SIZE;
      const slice = isInPage ? this.#page(offset).subarray(within, within + length) : this.bytes.read(offset, length);
      if (slice.length === length) return slice;
    }
    throw this.damaged(`its ${what} lies past the end of the file`);
  }

  /** The same bytes, for reading numbers from. */
  table(offset: number, length: number, what: string): DataView {
    return viewOf(this.slice(offset, length, what));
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

  u16(table: DataView, at: number): number {
    return table.getUint16(at, this.layout.littleEndian);
  }

  u32(table: DataView, at: number): number {
    return table.getUint32(at, this.layout.littleEndian);
  }

  /** An address or size. Values past 2^53 lose precision, but are out of bounds anyway. */
  word(table: DataView, at: number): number {
    const { bits, littleEndian } = this.layout;
    const first = table.getUint32(at, littleEndian);
    if (bits === 32) return first;
    const second = table.getUint32(at + 4, littleEndian);
    return littleEndian ? second * 2 ** 32 + first : first * 2 ** 32 + second;
  }

  #page(offset: number): Buffer {
    const start = offset - (offset % PAGE_SIZE);
    const page = this.#pages.get(start) ?? this.bytes.read(start, PAGE_SIZE);
    this.#pages.set(start, page);
    return page;
  }
}

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function damagedElf(label: string, cause: string): BundleError {
  return new BundleError('BAD_ELF', `cannot read ${label}: ${cause}`, {
    hint: 'the ELF file is truncated or damaged; build or copy it again',
  });
}
