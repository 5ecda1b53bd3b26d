import { expect, test } from 'vitest';
import { hasString, pathsIn, sonamesIn } from '../../src/needs/text.js';
import { StatusFile } from '../../src/packages/dpkg/status.js';
import { hostFile, hostRoot } from '../../src/root/host-root.js';
import { scratch, writeTree } from '../support/scratch.js';

const PIECE = 128 * 1024;

test('a string is found whole wherever the pieces of a file meet', () => {
  const at = scratch();
  for (let offset = PIECE - 900; offset < PIECE + 30; offset += 7) {
    writeTree(at, { file: `${'x'.repeat(offset)}\0/usr/share/tool/table\0libz.so.1\0xgzip\0${'x'.repeat(2000)}` });
    const code = { node: hostFile(`${at}/file`) };
    expect([pathsIn(code, ['/usr/']), sonamesIn(code)]).toEqual([['/usr/share/tool/table'], ['libz.so.1']]);
    expect(['table', 'gzip'].map((name) => hasString(code, name))).toEqual([true, false]);
  }
});

test("so is a package in dpkg's status", () => {
  const at = scratch();
  for (let offset = PIECE - 300; offset < PIECE; offset++) {
    writeTree(at, {
      'var/lib/dpkg/status': `Package: a\nDescription: ${'x'.repeat(offset)}\n\nPackage: b\nVersion: 2\n\nPackage: c\n`,
    });
    expect(new StatusFile(hostRoot(at)).all().map(({ name, version }) => name + version)).toEqual(['a', 'b2', 'c']);
  }
});
