import type { Bytes } from '../../root/read.js';

const MAGIC = 0xde020109;
const NAME_ENTRY_SIZE = 12;
const MAX_TABLE_SIZE = 1024 * 1024;
const MAX_CATEGORY_SIZE = 32 * 1024 * 1024;

/** In the order of a locale's record, which has an unused place for LC_ALL. */
const CATEGORIES = [
  'LC_CTYPE',
  'LC_NUMERIC',
  'LC_TIME',
  'LC_COLLATE',
  'LC_MONETARY',
  'LC_MESSAGES/SYS_LC_MESSAGES',
  undefined,
  'LC_PAPER',
  'LC_NAME',
  'LC_ADDRESS',
  'LC_TELEPHONE',
  'LC_MEASUREMENT',
  'LC_IDENTIFICATION',
];

/**
 * One locale out of glibc's locale-archive, which may hold hundreds, as the files of the folder that glibc reads when
 * there is no archive. Nothing if it is not there, or the archive is damaged.
 */
export function extractLocale(archive: Bytes, name: string): Map<string, Buffer> | undefined {
  const header = archive.read(0, 20);
  if (header.length < 20 || (header.readUInt32LE(0) !== MAGIC && header.readUInt32BE(0) !== MAGIC)) return undefined;
  const isLittle = header.readUInt32LE(0) === MAGIC;
  const word = (bytes: Buffer, at: number) => (isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));

  const wanted = Buffer.from(`${name}\0`);
  const names = archive.read(word(header, 8), Math.min(word(header, 16) * NAME_ENTRY_SIZE, MAX_TABLE_SIZE));
  for (let at = 0; at + NAME_ENTRY_SIZE <= names.length; at += NAME_ENTRY_SIZE) {
    if (word(names, at + 8) === 0 || !archive.read(word(names, at + 4), wanted.length).equals(wanted)) continue;
    // A count of names, and then an offset and a length for each category.
    const record = archive.read(word(names, at + 8) + 4, CATEGORIES.length * 8);
    if (record.length < CATEGORIES.length * 8) return undefined;
    const files = new Map<string, Buffer>();
    for (const [index, category] of CATEGORIES.entries()) {
      if (!category) continue;
      const [offset, size] = [word(record, index * 8), word(record, index * 8 + 4)];
      if (size > MAX_CATEGORY_SIZE || offset + size > archive.size) return undefined;
      files.set(category, archive.read(offset, size));
    }
    return files;
  }
  return undefined;
}
