import { decodeName } from '../../core/names.js';
import type { Metadata } from '../../root/root.js';

/** One member of a tar stream, with its extended headers applied. Names may hold any byte. */
export interface TarHeader extends Metadata {
  readonly name: string;
  readonly type: 'file' | 'directory' | 'symlink' | 'link' | 'fifo' | 'character-device' | 'block-device';
  readonly size: number;
  /** What a link or a hard link points to. */
  readonly target?: string;
  /** The raw `security.capability` attribute. */
  readonly capability?: Buffer;
}

/** The keywords and values of a PAX extended header. */
export type PaxRecords = Map<string, Buffer>;

export const BLOCK_SIZE = 512;
export const CAPABILITY_KEYWORD = 'SCHILY.xattr.security.capability';

/** Offset and length in a ustar header. */
export const FIELDS = {
  name: [0, 100],
  mode: [100, 8],
  uid: [108, 8],
  gid: [116, 8],
  size: [124, 12],
  mtime: [136, 12],
  checksum: [148, 8],
  flag: [156, 1],
  target: [157, 100],
  magic: [257, 6],
  prefix: [345, 155],
} as const;

export function fieldOf(block: Buffer, field: keyof typeof FIELDS): Buffer {
  const [offset, length] = FIELDS[field];
  return block.subarray(offset, offset + length);
}

export function untilNul(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return decodeName(bytes, 0, end < 0 ? bytes.length : end);
}

/** Octal, or GNU's base 256 where the top bit is set. NaN if it is neither. */
export function numberIn(field: Buffer): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  if (field[0] === 0xff) return -1 - field.reduce((value, byte) => value * 256 + 255 - byte, 0);
  const digits = field.toString('latin1').replaceAll('\0', ' ').trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(digits || '0', 8) : Number.NaN;
}

/** The sum of a header's bytes, with spaces in place of the checksum itself. */
export function checksumOf(block: Buffer): number {
  const sum = (bytes: Buffer) => bytes.reduce((total, byte) => total + byte, 0);
  return sum(block) - sum(fieldOf(block, 'checksum')) + 0x20 * FIELDS.checksum[1];
}

export function paddingAfter(size: number): number {
  return (BLOCK_SIZE - (size % BLOCK_SIZE)) % BLOCK_SIZE;
}

/** Each record is "LENGTH KEYWORD=VALUE\n", where the length counts its own digits. */
export function encodePax(records: PaxRecords): Buffer {
  return Buffer.concat(
    [...records].flatMap(([keyword, value]) => {
      const rest = ` ${keyword}=\n`.length + value.length;
      const length = rest + String(rest + String(rest).length).length;
      return [Buffer.from(`${length} ${keyword}=`), value, Buffer.from('\n')];
    }),
  );
}

export function decodePax(bytes: Buffer): PaxRecords | undefined {
  const records: PaxRecords = new Map();
  for (let rest = bytes; rest.length > 0 && rest[0] !== 0; ) {
    const [digits = ''] = /^\d+ /.exec(rest.toString('latin1', 0, 12)) ?? [];
    const length = Number(digits);
    const equals = rest.indexOf('=');
    if (equals <= digits.length || equals >= length || rest[length - 1] !== 0x0a) return undefined;
    records.set(rest.toString('latin1', digits.length, equals), rest.subarray(equals + 1, length - 1));
    rest = rest.subarray(length);
  }
  return records;
}
