import { execFileSync } from 'node:child_process';
import { chmodSync, statSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseMode } from '../../src/plan/modes.js';
import { scratch } from '../support/scratch.js';

const some = (letters) => fc.subarray([...letters]).map((chosen) => chosen.join(''));
const action = fc.tuple(fc.constantFrom(...'+-='), fc.oneof(some('rwxXst'), fc.constantFrom(...'ugo')));
const clause = fc
  .tuple(some('ugoa'), fc.array(action, { minLength: 1, maxLength: 2 }))
  .map((parts) => parts.flat(2).join(''));
const symbolic = fc.array(clause, { minLength: 1, maxLength: 3 }).map((clauses) => clauses.join());
const bits = fc.integer({ min: 0, max: 0o7777 });
const octal = bits.map((mode) => mode.toString(8));

test('a mode does to a file what chmod does', () => {
  const file = `${scratch()}/file`;
  writeFileSync(file, '');
  fc.assert(
    fc.property(fc.oneof(symbolic, octal), bits, (mode, before) => {
      chmodSync(file, before);
      execFileSync('sh', ['-c', 'umask 0; chmod -- "$0" "$1"', mode, file]);
      expect(parseMode(mode)(before, false)).toBe(statSync(file).mode & 0o7777);
    }),
  );
});

test('X opens folders, and files only if someone may run them', () => {
  const change = parseMode('a+rX');
  expect([change(0o600, true), change(0o600, false), change(0o700, false)]).toEqual([0o755, 0o644, 0o755]);
});

test.each(['', '8', '17777', 'rwx', 'u', 'u+x,', 'u+ug', '/data', '755 '])('%j is no mode', (text) => {
  expect(parseMode(text)).toBeUndefined();
});
