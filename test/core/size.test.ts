import { expect, test } from 'vitest';
import { formatSize, parseSize } from '../../src/core/size.js';

test('sizes are shown in decimal units', () => {
  expect([0, 131, 999, 1000, 18_400, 999_600, 1_240_000, 2.5e9].map(formatSize)).toEqual([
    '0 B',
    '131 B',
    '999 B',
    '1.0 KB',
    '18 KB',
    '1.0 MB',
    '1.2 MB',
    '2.5 GB',
  ]);
});

test('sizes are read with decimal or binary units', () => {
  expect(['500', '20k', '1.5 MB', '2MiB', '1g'].map(parseSize)).toEqual([500, 20_000, 1_500_000, 2_097_152, 1e9]);
  expect(['', 'big', '-1', '1e3', '5 iB'].flatMap((text) => parseSize(text) ?? [])).toEqual([]);
});
