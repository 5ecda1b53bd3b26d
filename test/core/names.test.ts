import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeName, encodeName, isText } from '../../src/core/names.js';

test('any bytes come back from a name', () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.string({ unit: 'binary' }).map((text) => Buffer.from(text)),
  );
  fc.assert(
    fc.property(
      fc.array(piece).map((pieces) => Buffer.concat(pieces)),
      (bytes) => encodeName(decodeName(bytes)).equals(bytes),
    ),
  );
});

test('valid UTF-8 is plain text, even the replacement character and those beyond 16 bits', () => {
  for (const text of ['café', '\ufffd', '\u{10080}\u{1f480}']) {
    expect([decodeName(Buffer.from(text)), isText(text)]).toEqual([text, true]);
  }
  expect(isText(decodeName(Buffer.of(0xe9)))).toBe(false);
});
