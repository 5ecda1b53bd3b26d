// Just enough of SQLite's file format (sqlite.org/fileformat2.html) to read every row of one table. As in the other
// two containers, damage shows as a RangeError: either Buffer's own or one of ours.

const PAGE = { INTERIOR: 0x05, LEAF: 0x0d };
const FILE_HEADER_SIZE = 100;
const WAL = { HEADER_SIZE: 32, FRAME_HEADER_SIZE: 24 };

type Value = Buffer | number | undefined;

interface Pager {
  /** The bytes of a page that hold data. */
  readonly usable: number;
  /** Pages count from 1. In a sound file none is reached twice. */
  read(page: number): Buffer;
}

/** The package headers in rpmdb.sqlite. `log` is its write-ahead log, which may hold newer pages. */
export function headersInSqlite(file: Buffer, log?: Buffer): Buffer[] {
  if (file.toString('latin1', 0, 16) !== 'SQLite format 3\0') throw new RangeError('it is not an SQLite file');
  const pager = openPages(file, log);
  const table = [...rowsOf(pager, 1)].find(([type, name]) => `${type}` === 'table' && `${name}` === 'Packages');
  const top = table?.[3];
  if (typeof top !== 'number') throw new RangeError('it has no table of packages');
  return [...rowsOf(pager, top)].flatMap(([, blob]) => (blob instanceof Buffer ? [blob] : []));
}

function openPages(file: Buffer, log: Buffer | undefined): Pager {
  const size = file.readUInt16BE(16) === 1 ? 65_536 : file.readUInt16BE(16);
  const usable = size - file.readUInt8(20);
  if (usable < 480) throw new RangeError('its page size is impossible');
  const newer = log ? committedPages(log, size) : undefined;
  const seen = new Set<number>();
  const read = (page: number) => {
    const bytes = newer?.get(page) ?? file.subarray((page - 1) * size, page * size);
    if (page < 1 || bytes.length < size || seen.has(page)) throw new RangeError(`page ${page} is out of place`);
    seen.add(page);
    return bytes;
  };
  return { usable, read };
}

function committedPages(log: Buffer, size: number): Map<number, Buffer> {
  const frames: [number, Buffer][] = [];
  let committed = 0;
  const step = WAL.FRAME_HEADER_SIZE + size;
  for (let at = WAL.HEADER_SIZE; at + step <= log.length; at += step) {
    // A frame with another salt is left over from before the last checkpoint.
    if (!log.subarray(at + 8, at + 16).equals(log.subarray(16, 24))) break;
    frames.push([log.readUInt32BE(at), log.subarray(at + WAL.FRAME_HEADER_SIZE, at + step)]);
    if (log.readUInt32BE(at + 4) !== 0) committed = frames.length;
  }
  return new Map(frames.slice(0, committed));
}

function* rowsOf(pager: Pager, top: number): Generator<Value[]> {
  const pending = [top];
  for (const number of pending) {
    const page = pager.read(number);
    const start = number === 1 ? FILE_HEADER_SIZE : 0;
    const isLeaf = page[start] === PAGE.LEAF;
    if (!isLeaf && page[start] !== PAGE.INTERIOR) throw new RangeError(`page ${number} is not part of a table`);
    for (let index = 0; index < page.readUInt16BE(start + 3); index++) {
      const cell = page.readUInt16BE(start + (isLeaf ? 8 : 12) + index * 2);
      if (isLeaf) yield parseRecord(payloadOf(pager, page, cell));
      else pending.push(page.readUInt32BE(cell));
    }
    if (!isLeaf) pending.push(page.readUInt32BE(start + 8));
  }
}

/** What does not fit in the cell goes on in a chain of overflow pages. */
function payloadOf({ usable, read }: Pager, page: Buffer, cell: number): Buffer {
  const [size, rowid] = varint(page, cell);
  const [, start] = varint(page, rowid);
  const most = usable - 35;
  if (size <= most) return page.subarray(start, start + size);

  const least = Math.floor(((usable - 12) * 32) / 255) - 23;
  const even = least + ((size - least) % (usable - 4));
  const local = even <= most ? even : least;
  const parts = [page.subarray(start, start + local)];
  for (let left = size - local, next = page.readUInt32BE(start + local); left > 0; left -= usable - 4) {
    const overflow = read(next);
    parts.push(overflow.subarray(4, Math.min(usable, 4 + left)));
    next = overflow.readUInt32BE(0);
  }
  return Buffer.concat(parts);
}

/** Text and blobs come back as bytes, and integers of up to six bytes as numbers. */
function parseRecord(payload: Buffer): Value[] {
  const [headerSize, first] = varint(payload, 0);
  const values: Value[] = [];
  for (let at = first, data = headerSize; at < headerSize && values.length < 4; ) {
    const [type, next] = varint(payload, at);
    const size = type >= 12 ? Math.floor((type - 12) / 2) : ([0, 1, 2, 3, 4, 6, 8, 8][type] ?? 0);
    if (type >= 12) values.push(payload.subarray(data, data + size));
    else values.push(size > 0 && size <= 6 ? payload.readIntBE(data, size) : undefined);
    [at, data] = [next, data + size];
  }
  return values;
}

function varint(bytes: Buffer, start: number): [value: number, end: number] {
  let value = 0;
  for (let at = start; at < start + 8; at++) {
    const byte = bytes.readUInt8(at);
    value = value * 128 + (byte & 0x7f);
    if (byte < 0x80) return [value, at + 1];
  }
  return [value * 256 + bytes.readUInt8(start + 8), start + 9];
}
