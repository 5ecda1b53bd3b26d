import { readdirSync, readFileSync } from 'node:fs';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isRuntimeFile, unitOf } from '../../src/needs/layout.js';
import { parseSwitches } from '../../src/needs/switches.js';
import { parseDlopenNote } from '../../src/needs/system/dlopen.js';
import { extractLocale } from '../../src/needs/system/locale-archive.js';
import { appletsOf } from '../../src/needs/system/shell.js';
import { bytesOf } from '../../src/root/read.js';
import { scratch, writeTree } from '../support/scratch.js';

test("a rule's own name counts for more than all", () => {
  expect(parseSwitches(['certs, tmp'], ['all'])).toMatchObject({ certs: 'on', tmp: 'on', nss: 'off' });
  expect(parseSwitches(['all'], ['shell'])).toMatchObject({ shell: 'off', gconv: 'on' });
  expect(parseSwitches([], [])).toMatchObject({ data: 'auto' });
  expect(() => parseSwitches(['certs'], ['certs'])).toThrow('cannot use both --with certs and --without certs');
  expect(() => parseSwitches(['cert'], [])).toThrow(
    expect.objectContaining({ code: 'USAGE', hint: 'did you mean certs?' }),
  );
});

test.each([
  ['/usr/share/bison/m4sugar/m4sugar.m4', '/usr/share/bison', true],
  ['/usr/lib/x86_64-linux-gnu/graphviz/config6a', '/usr/lib/x86_64-linux-gnu/graphviz', true],
  ['/usr/lib64/httpd/modules/mod_a.so', '/usr/lib64/httpd', true],
  ['/usr/share/misc/magic.mgc', '/usr/share/misc/magic.mgc', true],
  ['/usr/lib/python3/dist-packages/django/test/client.py', '/usr/lib/python3/dist-packages/django', true],
  ['/usr/share/vim/vim90/doc/help.txt', '/usr/share/vim', false],
  ['/usr/lib/x86_64-linux-gnu/libz.a', '/usr/lib/x86_64-linux-gnu/libz.a', false],
  ['/usr/share/locale/de/LC_MESSAGES/sed.mo', '/usr/share/locale', false],
  ['/usr/lib/x86_64-linux-gnu', undefined, true],
])('%s is part of %s; needed at run time: %s', (path, unit, isNeeded) => {
  expect([unitOf(path), isRuntimeFile(path)]).toEqual([unit, isNeeded]);
});

test("busybox's applets are read without running it", () => {
  const listed = execaSync('/bin/busybox', ['--list']).stdout.split('\n');
  expect(appletsOf(readFileSync('/bin/busybox'))).toEqual(listed);
});

test('a dlopen note gives lists of names, whatever it holds', () => {
  const note = fc.oneof(
    fc.json(),
    fc.string(),
    fc.jsonValue().map((soname) => JSON.stringify([{ soname }, null])),
  );
  fc.assert(
    fc.property(note, (text) => {
      for (const name of parseDlopenNote(Buffer.from(text)).flat()) expect(name).toBeTypeOf('string');
    }),
  );
});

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
