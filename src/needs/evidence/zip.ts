import { inflateRawSync } from 'node:zlib';
import { type Bytes, bytesOf } from '../../root/read.js';

export interface Member {
  readonly name: string;
  /** Its content. Nothing if it is damaged, or packed and very large. */
  open(): Bytes | undefined;
}

const END = Buffer.from('PK\x05\x06', 'latin1');
const END_SIZE = 22;
/** An archive with over 65,535 members has two more records before its end. */
const ZIP64 = Buffer.from('PK\x06\x06', 'latin1');
const ZIP64_SIZE = 76;
const MAX_COMMENT = 0xffff;
const ENTRY_SIZE = 46;
const LOCAL_SIZE = 30;
const DEFLATED = 8;
const MAX_INFLATED = 64_000_000;

/** The members of a zip file. None if it is damaged. */
export function membersOf(zip: Bytes): Member[] {
  try {
    const tailStart = Math.max(0, zip.size - ZIP64_SIZE - END_SIZE - MAX_COMMENT);
    const tail = zip.read(tailStart, zip.size - tailStart);
    const end = tail.lastIndexOf(END);
    const [length, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
    const is64 = end >= ZIP64_SIZE && tail.subarray(end - ZIP64_SIZE, end - ZIP64_SIZE + 4).equals(ZIP64);
    const start = tailStart + end - (is64 ? ZIP64_SIZE : 0) - length;
    if (start < 0) return [];
    const directory = zip.read(start, length);
    const members: Member[] = [];
    for (let at = 0; at < directory.length; ) {
      const [nameSize = 0, extra = 0, comment = 0] = [28, 30, 32].map((field) => directory.readUInt16LE(at + field));
      // A start script may stand before the archive, whose offsets then do not count it.
      const [local, size] = [directory.readUInt32LE(at + 42) + start - offset, directory.readUInt32LE(at + 20)];
      const name = directory.toString('utf8', at + ENTRY_SIZE, at + ENTRY_SIZE + nameSize);
      members.push({ name, open: () => contentAt(zip, local, size) });
      at += ENTRY_SIZE + nameSize + extra + comment;
    }
    return members;
  } catch {
    return [];
  }
}

function contentAt(zip: Bytes, local: number, size: number): Bytes | undefined {
  try {
    const header = zip.read(local, LOCAL_SIZE);
    const start = local + LOCAL_SIZE + header.readUInt16LE(26) + header.readUInt16LE(28);
    if (header.readUInt16LE(8) !== DEFLATED)
      return { size, read: (at, length) => zip.read(start + at, Math.max(0, Math.min(length, size - at))) };
    return bytesOf(inflateRawSync(zip.read(start, Math.min(size, MAX_INFLATED)), { maxOutputLength: MAX_INFLATED }));
  } catch {
    return undefined;
  }
}
