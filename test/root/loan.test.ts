import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withLoan } from '../../src/root/loan.js';

test('no loan touches the memory of one that is still running', () => {
  const nest = ([sizes, ...inner], mark) =>
    sizes === undefined ||
    withLoan((borrow) => {
      const buffers = sizes.map((size, index) => borrow(size).fill(mark + index));
      const isWhole = (buffer, index) => buffer.equals(Buffer.alloc(sizes[index], mark + index));
      return nest(inner, mark + 4) && nest(inner, mark + 4) && buffers.every(isWhole);
    });
  const loans = fc.array(fc.array(fc.nat(300_000), { maxLength: 3 }), { maxLength: 3 });
  fc.assert(fc.property(loans, (sizes) => nest(sizes, 1)));
});

test('memory comes back also from a loan that fails', () => {
  const nextOffset = () => withLoan((borrow) => borrow(8).byteOffset);
  const before = nextOffset();
  expect(() => withLoan((borrow) => borrow(100).readUInt8(100))).toThrow(RangeError);
  expect(nextOffset()).toBe(before);
});
