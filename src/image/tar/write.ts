import { constants } from 'node:fs';
import { type Pack, pack } from 'tar-stream';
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
  type TarHeader,
} from './header.js';

export interface TarMember extends TarHeader {
  readonly content?: () => Chunks;
}

/** tar-stream writes six octal digits, and cuts larger ids down to them. */
const MAX_PLAIN_ID = 0o777777;

/** The members as one tar stream, each read only as fast as the stream is. */
export async function* writeTar(members: Iterable<TarMember>): AsyncGenerator<Buffer> {
  const archive = pack();
  const feeding = feed(archive, members).catch((error) => archive.destroy(error));
  try {
    yield* archive as AsyncIterable<Buffer>;
  } finally {
    archive.destroy();
    await feeding;
  }
}

async function feed(archive: Pack, members: Iterable<TarMember>): Promise<void> {
  for (const member of members) {
    const { type, size, uid, gid } = member;
    const records: PaxRecords = new Map();
    const name = fitText(member.name, 'path', records);
    const linkname = member.target && fitText(member.target, 'linkpath', records);
    if (uid > MAX_PLAIN_ID) records.set('uid', Buffer.from(String(uid)));
    if (gid > MAX_PLAIN_ID) records.set('gid', Buffer.from(String(gid)));
    if (member.capability) records.set(CAPABILITY_KEYWORD, member.capability);
    if (records.size > 0) archive.push(await extendedHeader(records));

    // The type bit is masked off again, but keeps a mode of 0 from being taken for no mode.
    const mode = member.mode | constants.S_IFREG;
    const sink = archive.entry({ name, linkname, type, size, uid, gid, mode, mtime: new Date(member.mtime * 1000) });
    const closed = new Promise((resolve) => sink.on('error', resolve).on('close', () => resolve(undefined)));
    let resume = () => {};
    sink.on('drain', () => resume());
    void closed.then(() => resume());
    for await (const chunk of member.content?.() ?? []) {
      if (archive.destroying) return;
      if (!sink.write(chunk)) await new Promise<void>((resolve) => (resume = resolve));
    }
    sink.end(undefined);
    await closed;
    if (archive.destroying) return;
  }
  archive.finalize();
}

/** What goes in the plain header. Text that is long or not ASCII goes in `records`, and leaves a likeness there. */
function fitText(text: string, keyword: string, records: PaxRecords): string {
  const likeness = text.replace(/[^ -~]/g, '_').slice(0, FIELDS.name[1]);
  if (likeness === text) return text;
  records.set(keyword, encodeName(text));
  // Old archives mark a folder by a final slash alone, and readers still honour that.
  return likeness.replace(/\/$/, '_');
}

/**
 * tar-stream's own extended headers take only UTF-8, which neither capabilities nor names need be. So the records are
 * packed as a file, whose type is then changed.
 */
async function extendedHeader(records: PaxRecords): Promise<Buffer> {
  const archive = pack();
  archive.entry({ name: 'PaxHeader', mtime: new Date(0) }, encodePax(records));
  archive.finalize();
  const chunks: Buffer[] = [];
  for await (const chunk of archive as AsyncIterable<Buffer>) chunks.push(chunk);
  const blocks = Buffer.concat(chunks).subarray(0, -2 * BLOCK_SIZE);
  const header = blocks.subarray(0, BLOCK_SIZE);
  fieldOf(header, 'flag').write('x');
  fieldOf(header, 'checksum').write(checksumOf(header).toString(8).padStart(6, '0'));
  return blocks;
}
