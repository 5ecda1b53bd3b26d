import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { copierFor } from '../../src/host/copy-file.js';
import { hostFile } from '../../src/root/host-root.js';
import { scratch } from '../support/scratch.js';

const copy = copierFor({ checkpoint: async () => {} });

test.each([10, 5_000_001])('copies %i bytes, and fails once they are cut short', async (size) => {
  const at = scratch();
  const bytes = Buffer.alloc(size, 'abcdefg');
  writeFileSync(`${at}/source`, bytes);
  const file = hostFile(`${at}/source`);
  await copy(file, file.content, `${at}/whole`);
  expect(readFileSync(`${at}/whole`).equals(bytes)).toBe(true);

  truncateSync(`${at}/source`, size >> 1);
  await expect(async () => copy(file, file.content, `${at}/half`)).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
});
