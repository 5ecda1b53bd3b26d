// Touching new memory costs far more than reading a file into it. So what is read only to be looked at shares one block.

const BLOCK_SIZE = 512 * 1024;

let block: ArrayBuffer | undefined;
let lent = 0;

/** Lends buffers for as long as `use` runs, which must be synchronous. Loans may nest. */
export function withLoan<T>(use: (borrow: (size: number) => Buffer) => T): T {
  const before = lent;
  try {
    return use(borrow);
  } finally {
    lent = before;
  }
}

function borrow(size: number): Buffer {
  if (lent + size > BLOCK_SIZE) return Buffer.allocUnsafe(size);
  block ??= new ArrayBuffer(BLOCK_SIZE);
  lent += size;
  return Buffer.from(block, lent - size, size);
}
