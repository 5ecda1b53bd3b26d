import { inflateRawSync } from 'node:zlib';
import { withBytes } from '../../root/read.js';
import type { FileNode } from '../../root/root.js';

const END = Buffer.from('PK\x05\x06', 'latin1');
const END_SIZE = 22;
const MAX_COMMENT = 0xffff;
const ENTRY_SIZE = 46;
const LOCAL_SIZE = 30;
const DEFLATED = 8;
const MAX_MEMBER = 4_000_000;

/** One small member of a zip file. Nothing if it has none of that name, or is damaged. */
export function readZipMember(file: FileNode, name: string): Buffer | undefined {
  try {
    return withBytes(file, ({ size, read }) => {
      const tailStart = Math.max(0, size - END_SIZE - MAX_COMMENT);
      const tail = read(tailStart, size - tailStart);
      const end = tail.lastIndexOf(END);
      const [length, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
      const start = tailStart + end - length;
      const directory = read(start, length);
      for (let at = 0; at < directory.length; ) {
        const [nameSize = 0, extra = 0, comment = 0] = [28, 30, 32].map((field) => directory.readUInt16LE(at + field));
        if (directory.toString('utf8', at + ENTRY_SIZE, at + ENTRY_SIZE + nameSize) === name) {
          // A start script may stand before the archive, whose offsets then do not count it.
          const local = directory.readUInt32LE(at + 42) + start - offset;
          const header = read(local, LOCAL_SIZE);
          const stored = Math.min(directory.readUInt32LE(at + 20), MAX_MEMBER);
          const data = read(local + LOCAL_SIZE + header.readUInt16LE(26) + header.readUInt16LE(28), stored);
          return header.readUInt16LE(8) === DEFLATED ? inflateRawSync(data, { maxOutputLength: MAX_MEMBER }) : data;
        }
        at += ENTRY_SIZE + nameSize + extra + comment;
      }
      return undefined;
    });
  } catch {
    return undefined;
  }
}
