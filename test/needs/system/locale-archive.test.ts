import { readdirSync, readFileSync } from 'node:fs';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { extractLocale } from '../../../src/needs/system/locale-archive.js';
import { bytesOf } from '../../../src/root/read.js';
import { scratch, writeTree } from '../../support/scratch.js';

test('a locale comes out of an archive as localedef would have written it, and damage does no harm', () => {
  const prefix = writeTree(scratch(), { 'usr/lib/locale': null });
  execaSync('localedef', ['--prefix', prefix, '--add-to-archive', '/usr/lib/locale/C.utf8']);
  const archive = readFileSync(`${prefix}/usr/lib/locale/locale-archive`);
  const files = extractLocale(bytesOf(archive), 'C.utf8');
  expect(files.size).toBe(readdirSync('/usr/lib/locale/C.utf8').length);
  for (const [name, bytes] of files) expect(bytes.equals(readFileSync(`/usr/lib/locale/C.utf8/${name}`))).toBe(true);
  expect(extractLocale(bytesOf(archive), 'C')).toBeUndefined();

  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.oneof(fc.nat(56), fc.nat(30_000)), fc.nat(255))),
      fc.nat(archive.length * 2),
      (edits, length) => {
        const bytes = Buffer.from(archive.subarray(0, length));
        for (const [offset, value] of edits) bytes[offset] = value;
        expect([undefined, 12]).toContain(extractLocale(bytesOf(bytes), 'C.utf8')?.size);
      },
    ),
  );
});
