import { readFileSync } from 'node:fs';
import { execaSync } from 'execa';
import { expect, test } from 'vitest';
import { appletsOf } from '../../../src/needs/system/shell.js';
import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const files = { '/app': elf(), '/usr/bin/busybox': elf({ isStatic: true, strings: ['cat', 'ls', 'sh'] }) };
testRule('system/shell', [
  [
    'busybox and its commands',
    { files, with: ['shell'] },
    ['busybox', 'cat', 'ls', 'sh'].map((name) => `/usr/bin/${name}`),
  ],
  ['not unasked', { files }, []],
]);

test("busybox's applets are read without running it", () => {
  const listed = execaSync('/bin/busybox', ['--list']).stdout.split('\n');
  expect(appletsOf(readFileSync('/bin/busybox'))).toEqual(listed);
});
