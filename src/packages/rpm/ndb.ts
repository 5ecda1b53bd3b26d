const PAGE_SIZE = 4096;
const FILE_HEADER_SIZE = 32;
/** The size of a slot, of a block and of a blob's own header. */
const UNIT = 16;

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
