import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { warnIfUnstartable } from '../../../src/pipeline/image/check.js';
import { hostRoot } from '../../../src/root/host-root.js';
import { scratch, writeTree } from '../../support/scratch.js';

const program = (text) => ({ text, mode: 0o755 });
const standalone = program(readFileSync('/usr/sbin/ldconfig'));

function warningsOn(script, Entrypoint = ['/start']) {
  const files = { 'bin/sh': standalone, 'bin/perl': standalone, 'bin/tini': standalone, start: program(script) };
  const warnings = [];
  warnIfUnstartable({ warn: (text) => warnings.push(text) }, hostRoot(writeTree(scratch(), files)), { Entrypoint });
  return warnings;
}

test.each([
  ['#!/bin/sh\r\n', undefined, 'Windows line endings'],
  ['#!/bin/sh -eu\r\n', undefined, 'Windows line endings'],
  ['true\r\n', ['/bin/sh', '/start'], 'Windows line endings'],
  ['\ufeff#!/bin/sh\n', undefined, 'a byte-order mark'],
  ['#!/venv/bin/python\n', ['tini', '-g', '--', '/start'], 'cannot find /venv/bin/python'],
  ['exec serve\n', undefined, 'neither an ELF program nor a script'],
  [readFileSync('/usr/bin/true'), undefined, 'the loader of /start'],
])('a command that cannot start is named (%#)', (script, entrypoint, cause) => {
  expect(warningsOn(script, entrypoint)).toEqual([expect.stringMatching(`command cannot start: .*${cause}`)]);
});

test.each(['#!/bin/sh -eu\n', '#!/bin/perl -w\r\n'])('%j starts', (script) => {
  expect(warningsOn(script)).toEqual([]);
});
