const HASH_MAGIC = 0x061561;
const PAGE = { HEADER_SIZE: 26, UNSORTED_HASH: 2, HASH: 13 };
const ITEM = { INLINE: 1, OFF_PAGE: 3 };

/** The package headers in a Berkeley DB hash file, as up to RHEL 8 and Amazon Linux 2. */
export function headersInBerkeley(file: Buffer): Buffer[] {
  const isLittle = file.readUInt32LE(12) === HASH_MAGIC;
  const read = (bytes: Buffer, at: number, size: number) =>
    isLittle ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  const pageSize = read(file, 20, 4);
  if (read(file, 12, 4) !== HASH_MAGIC || pageSize < 512) throw new RangeError('it is not a Berkeley DB hash file');
  const pageAt = (number: number) => file.subarray(number * pageSize, (number + 1) * pageSize);

  const seen = new Set<number>();
  const chainFrom = (first: number) => {
    const parts: Buffer[] = [];
    for (let number = first; number !== 0; number = read(pageAt(number), 16, 4)) {
      if (seen.has(number)) throw new RangeError(`page ${number} is out of place`);
      seen.add(number);
      parts.push(pageAt(number).subarray(PAGE.HEADER_SIZE, PAGE.HEADER_SIZE + read(pageAt(number), 22, 2)));
    }
    return Buffer.concat(parts);
  };

  const headers: Buffer[] = [];
  for (let number = 1; (number + 1) * pageSize <= file.length; number++) {
    const page = pageAt(number);
    if (page[25] !== PAGE.HASH && page[25] !== PAGE.UNSORTED_HASH) continue;
    // Keys and values take turns, and fill the page from its end.
    const offsetOf = (index: number) => read(page, PAGE.HEADER_SIZE + index * 2, 2);
    for (let index = 1; index < read(page, 20, 2); index += 2) {
      const [key, value] = [offsetOf(index - 1), offsetOf(index)];
      // Key 0 holds a counter.
      if (read(page, key + 1, 4) === 0) continue;
      if (page[value] === ITEM.OFF_PAGE) headers.push(chainFrom(read(page, value + 4, 4)));
      else if (page[value] === ITEM.INLINE) headers.push(page.subarray(value + 1, key));
    }
  }
  return headers;
}
