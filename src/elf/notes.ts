import type { Segment } from './headers.js';
import { type ElfReader, viewOf } from './reader.js';

export interface Note {
  /** `GNU`, `FDO`, `Go`, … */
  readonly owner: string;
  readonly type: number;
  readonly data: Buffer;
}

const HEADER_SIZE = 12;
const MAX_SEGMENTS = 16;
const MAX_SEGMENT_SIZE = 1024 * 1024;

/** Notes only inform, and the loader reads past bad ones: so one that does not fit ends its segment without an error. */
export function parseNotes(reader: ElfReader, segments: readonly Segment[]): Note[] {
  const notes: Note[] = [];
  for (const { offset, size, align } of segments.filter(({ type }) => type === 'note').slice(0, MAX_SEGMENTS)) {
    const bytes = reader.bytes.read(offset, Math.min(size, MAX_SEGMENT_SIZE));
    const view = viewOf(bytes);
    const step = align === 8 ? 8 : 4;
    const padded = (position: number) => Math.ceil(position / step) * step;
    for (let at = 0; at + HEADER_SIZE <= bytes.length; ) {
      const ownerEnd = at + HEADER_SIZE + reader.u32(view, at);
      const dataEnd = padded(ownerEnd) + reader.u32(view, at + 4);
      if (dataEnd > bytes.length) break;
      const [owner = ''] = bytes.toString('latin1', at + HEADER_SIZE, ownerEnd).split('\0', 1);
      notes.push({
        owner,
        type: reader.u32(view, at + 8),
        data: Buffer.from(bytes.subarray(padded(ownerEnd), dataEnd)),
      });
      at = padded(dataEnd);
    }
  }
  return notes;
}
