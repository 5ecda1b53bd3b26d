import { Decompress } from 'fzstd';
import { type Chunks, cursorOver, drain } from '../chunks.js';

const FRAME = 0xfd2f_b528;
const SKIPPABLE_FRAME = 0x184d_2a50;
const RUN_LENGTH_BLOCK = 1;
/** What zstd itself decodes without being told to use more memory. */
const MAX_WINDOW = 128 * 1024 * 1024;

/**
 * Walks the frames and blocks of RFC 8878 on the decoder's behalf. Left to itself it would allocate whatever window a
 * header asks for, and expand all that it is given at once, though four bytes can stand for 128 KB.
 */
export async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer> {
  const cursor = cursorOver(chunks);
  const take = async (length: number) => {
    const bytes = await cursor.take(length);
    if (bytes.length < length) throw new Error('unexpected end of file');
    return bytes;
  };

  for (let magic = await cursor.take(4); magic.length > 0; magic = await cursor.take(4)) {
    const kind = magic.length === 4 ? magic.readUInt32LE() : 0;
    if (kind >>> 4 === SKIPPABLE_FRAME >>> 4) {
      await drain(cursor.stream((await take(4)).readUInt32LE()));
      continue;
    }
    if (kind !== FRAME) throw new Error('a frame is damaged');
    const { header, hasChecksum } = await readFrameHeader(take);
    const ready: Buffer[] = [];
    const decoder = new Decompress((data) => ready.push(Buffer.from(data.buffer, data.byteOffset, data.length)));

    for (let before = [magic, header], isLast = false; !isLast; before = []) {
      const blockHeader = await take(3);
      const fields = blockHeader.readUIntLE(0, 3);
      isLast = (fields & 1) === 1;
      const length = ((fields >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : fields >> 3;
      const block = await take(length + (isLast && hasChecksum ? 4 : 0));
      decoder.push(Buffer.concat([...before, blockHeader, block]), isLast);
      yield* ready.splice(0);
    }
  }
}

async function readFrameHeader(take: (length: number) => Promise<Buffer>) {
  const descriptor = await take(1);
  const flags = descriptor.readUInt8();
  const isOneSegment = (flags & 0x20) !== 0;
  const window = await take(isOneSegment ? 0 : 1);
  const dictionary = await take((1 << (flags & 3)) >> 1);
  const contentSize = await take(flags >> 6 ? 1 << (flags >> 6) : Number(isOneSegment));

  const windowSize = isOneSegment
    ? contentSize.reduceRight((size, byte) => size * 256 + byte, 0)
    : 2 ** (10 + (window.readUInt8() >> 3)) * (1 + (window.readUInt8() & 7) / 8);
  if (windowSize > MAX_WINDOW) throw new Error(`its zstd window is larger than the limit of ${MAX_WINDOW} bytes`);
  return { header: Buffer.concat([descriptor, window, dictionary, contentSize]), hasChecksum: (flags & 4) !== 0 };
}
