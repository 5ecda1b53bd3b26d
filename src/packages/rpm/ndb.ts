const PAGE_SIZE = 4096;
const FILE_HEADER_SIZE = 32;
/** The size of a slot, of a block and of a blob's own header. */
const UNIT = 16;
const TAIL_SIZE = 12;
const GENERATION = 1;

/** The package headers in rpm's native format, which SUSE uses: a table of slots, each pointing at a blob. */
export function headersInNdb(file: Buffer): Buffer[] {
  const hasMagic = (at: number, magic: string) => file.toString('latin1', at, at + 4) === magic;
  if (!hasMagic(0, 'RpmP')) throw new RangeError("it is not in rpm's native format");
  const headers: Buffer[] = [];
  for (let slot = FILE_HEADER_SIZE; slot < file.readUInt32LE(12) * PAGE_SIZE; slot += UNIT) {
    if (file.readUInt32LE(slot + 4) === 0) continue;
    const blob = file.readUInt32LE(slot + 8) * UNIT;
    if (!hasMagic(slot, 'Slot') || !hasMagic(blob, 'BlbS')) throw new RangeError('a slot leads to no package');
    headers.push(file.subarray(blob + UNIT, blob + UNIT + file.readUInt32LE(blob + 12)));
  }
  return headers;
}

/** A file in that format. Each blob ends with its checksum and its length, and even a free slot has its mark. */
export function encodeNdb(headers: readonly Buffer[]): Buffer {
  const pages = Math.ceil((FILE_HEADER_SIZE + headers.length * UNIT) / PAGE_SIZE);
  const table = Buffer.alloc(pages * PAGE_SIZE, fields('Slot', 0, 0, 0));
  fields('RpmP', 0, GENERATION, pages, headers.length + 1, 0, 0, 0).copy(table);
  let end = table.length;
  const blobs = headers.map((header, at) => {
    const blob = Buffer.alloc(Math.ceil((UNIT + header.length + TAIL_SIZE) / UNIT) * UNIT);
    Buffer.concat([fields('BlbS', at + 1, GENERATION, header.length), header]).copy(blob);
    fields(adler32(blob.subarray(0, -TAIL_SIZE)), header.length, 'BlbE').copy(blob, blob.length - TAIL_SIZE);
    fields('Slot', at + 1, end / UNIT, blob.length / UNIT).copy(table, FILE_HEADER_SIZE + at * UNIT);
    end += blob.length;
    return blob;
  });
  return Buffer.concat([table, ...blobs]);
}

/** Four bytes each: a mark, or a little-endian number. */
function fields(...values: (string | number)[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [at, value] of values.entries()) {
    if (typeof value === 'string') bytes.write(value, 4 * at);
    else bytes.writeUInt32LE(value, 4 * at);
  }
  return bytes;
}

function adler32(bytes: Buffer): number {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % 65_521;
    high = (high + low) % 65_521;
  }
  return high * 65_536 + low;
}
