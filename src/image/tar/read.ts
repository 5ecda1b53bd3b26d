// tar-stream reads extended headers as UTF-8, which loses bytes of capabilities and names for good. Hence this reader.
import { BundleError } from '../../core/error.js';
import { decodeName, encodeName } from '../../core/names.js';
import { type Chunks, type Cursor, cursorOver, drain } from '../chunks.js';
import {
  BLOCK_SIZE,
  CAPABILITY_KEYWORD,
  checksumOf,
  decodePax,
  fieldOf,
  numberIn,
  type PaxRecords,
  paddingAfter,
  type TarHeader,
  untilNul,
} from './header.js';

export interface TarEntry extends TarHeader {
  /** Where the content starts in the stream. */
  readonly offset: number;
  /** To be read, if at all, before the next entry is asked for. */
  readonly content: Chunks;
}

const MAX_EXTENDED_HEADER = 1024 * 1024;
const MAX_ID = 2 ** 32 - 1;

const SPARSE_KEYWORDS = ['GNU.sparse.major', 'GNU.sparse.size'];
const KEYWORDS = new Set(['path', 'linkpath', 'size', 'uid', 'gid', 'mtime', CAPABILITY_KEYWORD, ...SPARSE_KEYWORDS]);

const TYPES: Readonly<Record<string, TarHeader['type']>> = {
  '': 'file',
  '0': 'file',
  '1': 'link',
  '2': 'symlink',
  '3': 'character-device',
  '4': 'block-device',
  '5': 'directory',
  '6': 'fifo',
  '7': 'file',
};

/** Reads ustar, PAX and GNU archives, to the very end of `chunks`. `what` completes "cannot read …". */
export async function* readTar(chunks: Chunks, what: string): AsyncGenerator<TarEntry> {
  const cursor = cursorOver(chunks);
  const refuse = (problem: string) => new BundleError('BAD_IMAGE', `cannot read ${what}: ${problem}`);
  let records: PaxRecords = new Map();
  try {
    for (let block = await cursor.take(BLOCK_SIZE); block.some(Boolean); block = await cursor.take(BLOCK_SIZE)) {
      const offset = cursor.offset;
      if (block.length < BLOCK_SIZE || numberIn(fieldOf(block, 'checksum')) !== checksumOf(block)) {
        throw refuse(
          offset <= BLOCK_SIZE ? 'it is not a tar archive' : `it is damaged or cut off before byte ${offset}`,
        );
      }
      const flag = untilNul(fieldOf(block, 'flag'));
      const header = /[xgLK]/.test(flag) ? undefined : decodeHeader(block, flag, records);
      if (typeof header === 'string') throw refuse(header);
      const size = header?.size ?? numberIn(fieldOf(block, 'size'));
      if (header) {
        records = new Map();
        yield { ...header, offset, content: cursor.stream(size) };
      } else if (!(await readExtension(cursor, flag, size, records))) {
        throw refuse(`the extended header at byte ${offset} is damaged, or larger than ${MAX_EXTENDED_HEADER} bytes`);
      }
      await drain(cursor.stream(offset + size + paddingAfter(size) - cursor.offset));
      // umoci ends its layers right after the last file, with no padding, and engines take that.
      if (cursor.offset < offset + size) throw refuse(`it is truncated at byte ${cursor.offset}`);
    }
    await drain(cursor.stream(Infinity));
  } finally {
    await cursor.close();
  }
}

/** Notes what a PAX header or a GNU long name says of the next entry. Engines ignore global headers, and so do we. */
async function readExtension(cursor: Cursor, flag: string, size: number, records: PaxRecords): Promise<boolean> {
  if (!(size >= 0 && size <= MAX_EXTENDED_HEADER)) return false;
  const body = await cursor.take(size);
  if (flag === 'L' || flag === 'K') records.set(flag === 'L' ? 'path' : 'linkpath', encodeName(untilNul(body)));
  if (flag !== 'x') return true;
  const found = decodePax(body);
  for (const [keyword, value] of found ?? []) if (KEYWORDS.has(keyword)) records.set(keyword, value);
  return found !== undefined;
}

/** The header, or what is wrong with it. */
function decodeHeader(block: Buffer, flag: string, records: PaxRecords): TarHeader | string {
  const extended = (keyword: string) => decodeName(records.get(keyword) ?? Buffer.alloc(0));
  const number = (field: 'size' | 'uid' | 'gid' | 'mtime') =>
    Number(extended(field) || numberIn(fieldOf(block, field)));
  const prefix = untilNul(fieldOf(block, 'magic')) === 'ustar' ? untilNul(fieldOf(block, 'prefix')) : '';
  const name = extended('path') || (prefix && `${prefix}/`) + untilNul(fieldOf(block, 'name'));
  const target = extended('linkpath') || untilNul(fieldOf(block, 'target'));
  const type = TYPES[flag] === 'file' && name.endsWith('/') ? 'directory' : TYPES[flag];
  const shown = JSON.stringify(name.slice(0, 200));

  if (flag === 'S' || SPARSE_KEYWORDS.some((keyword) => records.has(keyword))) {
    return `${shown} is stored as a sparse file, which is not supported`;
  }
  if (!type) return `${shown} has the unknown type ${JSON.stringify(flag)}`;
  const [uid, gid, mtime, mode] = [number('uid'), number('gid'), number('mtime'), numberIn(fieldOf(block, 'mode'))];
  const size = type === 'file' ? number('size') : 0;
  const isSound =
    [size, uid, gid, mode].every((value) => Number.isSafeInteger(value) && value >= 0) &&
    Math.max(uid, gid) <= MAX_ID &&
    Math.abs(mtime) < 2 ** 40 &&
    !(name + target).includes('\0');
  if (!isSound) return `the header of ${shown} is damaged`;
  return {
    name,
    type,
    size,
    target,
    mode: mode & 0o7777,
    uid,
    gid,
    mtime,
    capability: records.get(CAPABILITY_KEYWORD),
  };
}
