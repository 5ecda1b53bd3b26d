import { expect, test } from 'vitest';
import { hasString, pathsIn, sonamesIn } from '../../../src/needs/evidence/strings.js';
import { hostFile } from '../../../src/root/host-root.js';
import { PIECE_SIZE } from '../../../src/root/read.js';
import { scratch, writeTree } from '../../support/scratch.js';

test('a string is found whole wherever the pieces of a file meet', () => {
  const at = scratch();
  for (let offset = PIECE_SIZE - 900; offset < PIECE_SIZE + 30; offset += 7) {
    writeTree(at, { file: `${'x'.repeat(offset)}\0/usr/share/tool/table\0libz.so.1\0xgzip\0${'x'.repeat(2000)}` });
    const code = { node: hostFile(`${at}/file`) };
    expect([pathsIn(code, ['/usr/']), sonamesIn(code)]).toEqual([['/usr/share/tool/table'], ['libz.so.1']]);
    expect(['table', 'gzip'].map((name) => hasString(code, name))).toEqual([true, false]);
  }
});

test('a file that is asked many questions gives the same answers, and they are not those of the next file', () => {
  const at = writeTree(scratch(), { a: `${'x'.repeat(PIECE_SIZE)}\0gzip\0`, b: '\0xz\0' });
  for (const [name, expected] of Object.entries({ a: [true, false], b: [false, true] })) {
    const code = { node: hostFile(`${at}/${name}`) };
    for (let round = 0; round < 20; round++)
      expect(['gzip', 'xz'].map((word) => hasString(code, word))).toEqual(expected);
  }
});
