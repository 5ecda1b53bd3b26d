import { constants } from 'node:fs';
import { type Header, pack } from 'tar-stream';
import { encodeName } from '../../core/names.js';
import type { Chunks } from '../chunks.js';
import {
  BLOCK_SIZE,
  CAPABILITY_KEYWORD,
  checksumOf,
  encodePax,
  FIELDS,
  fieldOf,
  type PaxRecords,
  paddingAfter,
  type TarHeader,
} from './header.js';

export interface TarMember extends TarHeader {
  /** Exactly `size` bytes. It may read them into `buffer`, one chunk over the other. */
  readonly content?: (buffer: Buffer) => Chunks;
}

/** tar-stream writes six octal digits, and cuts larger ids down to them. */
const MAX_PLAIN_ID = 0o777777;
const BUFFER_SIZE = 256 * 1024;
const END = Buffer.alloc(2 * BLOCK_SIZE);

/**
 * The members as one tar stream. All contents pass through one buffer, so that gigabytes leave nothing for the garbage
 * collector: a chunk is valid only until the next is asked for.
 */
export async function* writeTar(members: Iterable<TarMember>): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  for (const member of members) {
    yield await headersOf(member);
    yield* member.content?.(buffer) ?? [];
    if (paddingAfter(member.size) > 0) yield END.subarray(0, paddingAfter(member.size));
  }
  yield END;
}

/** One block, after any extended header that the member needs. */
export async function headersOf(member: TarMember): Promise<Buffer> {
  const { type, size, uid, gid } = member;
  const records: PaxRecords = new Map();
  const name = fitText(member.name, 'path', records);
  const linkname = member.target && fitText(member.target, 'linkpath', records);
  if (uid > MAX_PLAIN_ID) records.set('uid', Buffer.from(String(uid)));
  if (gid > MAX_PLAIN_ID) records.set('gid', Buffer.from(String(gid)));
  if (member.capability) records.set(CAPABILITY_KEYWORD, member.capability);

  // The type bit is masked off again, but keeps a mode of 0 from being taken for no mode.
  const mode = member.mode | constants.S_IFREG;
  const plain = await encodeHeader({
    name,
    linkname,
    type,
    size,
    uid,
    gid,
    mode,
    mtime: new Date(member.mtime * 1000),
  });
  return records.size > 0 ? Buffer.concat([await extendedHeader(records), plain]) : plain;
}

/**
 * The first block of an archive that begins with this entry. tar-stream cannot write the whole archive for us: it has
 * no way to store bytes that are not UTF-8, which names and capabilities may hold, and it cuts large ids short.
 */
function encodeHeader(header: Partial<Header> & { name: string }): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const archive = pack();
    archive.once('data', (block) => resolve(block as Buffer)).on('error', reject);
    archive.entry(header).write(Buffer.alloc(0));
  });
}

/** What goes in the plain header. Text that is long or not ASCII goes in `records`, and leaves a likeness there. */
function fitText(text: string, keyword: string, records: PaxRecords): string {
  const likeness = text.replace(/[^ -~]/g, '_').slice(0, FIELDS.name[1]);
  if (likeness === text) return text;
  records.set(keyword, encodeName(text));
  // Old archives mark a folder by a final slash alone, and readers still honour that.
  return likeness.replace(/\/$/, '_');
}

/** tar-stream takes no records as bytes, so they are packed as a file, whose type is then changed. */
async function extendedHeader(records: PaxRecords): Promise<Buffer> {
  const body = encodePax(records);
  const header = await encodeHeader({ name: 'PaxHeader', size: body.length, mtime: new Date(0) });
  fieldOf(header, 'flag').write('x');
  fieldOf(header, 'checksum').write(checksumOf(header).toString(8).padStart(6, '0'));
  return Buffer.concat([header, body, Buffer.alloc(paddingAfter(body.length))]);
}
