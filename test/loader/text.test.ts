import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLdSoConf } from '../../src/loader/conf.js';
import { parseGlibcBuild } from '../../src/loader/glibc-build.js';
import { parseEnvArgument, parseShebang } from '../../src/loader/script.js';
import { hostRoot } from '../../src/root/host-root.js';
import { scratch, writeTree } from '../support/scratch.js';

test.each([
  ['#!/bin/sh\n', { interpreter: '/bin/sh', argument: '' }],
  ['#! \t/bin/awk  -f  x \nrest', { interpreter: '/bin/awk', argument: '-f  x' }],
  ['#!\n/bin/sh', undefined],
  [' #!/bin/sh', undefined],
])('the first line of %j', (text, expected) => {
  expect(parseShebang(Buffer.from(text))).toEqual(expected);
});

test.each([
  ['bash', { command: 'bash' }],
  ['-S -u HOME A=1 "my shell" -e', { command: 'my shell' }],
  ['-iS PATH=/opt/bin perl', { command: 'perl', path: '/opt/bin' }],
  ['', undefined],
])('env %s', (argument, expected) => {
  expect(parseEnvArgument(argument)).toEqual(expected);
});

test('any #! line gives an interpreter with no blank in it, or nothing', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 300 }), (bytes) => {
    const shebang = parseShebang(Buffer.concat([Buffer.from('#!'), bytes]));
    return (
      !shebang || (!/[ \t\n]/.test(shebang.interpreter) && parseEnvArgument(`-S ${shebang.argument}`)?.command !== '')
    );
  });
  fc.assert(property);
});

test('ld.so.conf is read with its includes, comments and loops', () => {
  const root = writeTree(scratch(), {
    'etc/ld.so.conf': '/first/ # comment\ninclude ld.so.conf.d/*.conf /etc/ld.so.conf\nhwcap 0 x\n/last=libc6',
    'etc/ld.so.conf.d/b.conf': '/b\r\n',
    'etc/ld.so.conf.d/a.conf': '  /a\n',
    'etc/ld.so.conf.d/c.disabled': '/c\n',
  });
  expect(readLdSoConf(hostRoot(root))).toEqual(['/first', '/a', '/b', '/last']);
});

test.each([
  ['/lib64/ld-linux-x86-64.so.2', 'x86_64-linux-gnu'],
  ['/usr/aarch64-linux-gnu/lib/ld-linux-aarch64.so.1', 'aarch64-linux-gnu'],
])('the default folders are read from %s itself', (path, triplet) => {
  expect(parseGlibcBuild(readFileSync(path, 'latin1'), { bits: 64 })).toMatchObject({
    defaults: [`/lib/${triplet}`, `/usr/lib/${triplet}`, '/lib', '/usr/lib'],
    lib: `lib/${triplet}`,
    cacheFile: '/etc/ld.so.cache',
  });
});

test("an RPM system's loader has lib64", () => {
  const strings = '\0/proc/self/exe\0/lib64/\0/usr/lib64/\0\0';
  expect(parseGlibcBuild(strings, { bits: 64 })).toMatchObject({ defaults: ['/lib64', '/usr/lib64'], lib: 'lib64' });
});
