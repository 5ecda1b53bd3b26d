import { readFileSync } from 'node:fs';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { platformOfElf, soundElfOf } from '../../src/elf/facts.js';
import { newFile } from '../../src/root/root.js';
import { armProgram, goArmProgram } from '../support/arm.js';
import { scratch } from '../support/scratch.js';

function variantOf(bytes) {
  const file = { path: '/app', node: newFile(bytes) };
  const elf = soundElfOf(file);
  return elf && platformOfElf({ ...file, elf }).variant;
}

test.each([
  ['armv4t', 'soft', 'v5'],
  ['armv5te', 'soft', 'v5'],
  ['armv6+fp', 'hard', 'v6'],
  ['armv6kz+fp', 'hard', 'v6'],
  ['armv7-a+fp', 'softfp', 'v7'],
  ['armv7-a+fp', 'hard', 'v7'],
  ['armv8-a+simd', 'hard', 'v7'],
])('a program for %s with the %s float ABI is %s', (arch, float, variant) => {
  expect(variantOf(readFileSync(armProgram(`${scratch()}/app`, arch, float)))).toBe(variant);
});

test.each([
  ['5', 'v5'],
  ['6', 'v6'],
  ['7', 'v7'],
  ['7,softfloat', 'v7'],
])('a Go program with GOARM=%s is %s', (setting, variant) => {
  expect(variantOf(readFileSync(goArmProgram(`${scratch()}/app`, setting)))).toBe(variant);
});

test('with no note of the version, the float ABI decides', () => {
  const app = armProgram(`${scratch()}/app`, 'armv6+fp', 'hard');
  execaSync('arm-linux-gnueabihf-objcopy', ['--remove-section', '.ARM.attributes', app]);
  expect(variantOf(readFileSync(app))).toBe('v7');
});

test('damaged attributes and section headers still give a variant', () => {
  const sound = readFileSync(armProgram(`${scratch()}/app`, 'armv6+fp', 'hard'));
  const place = fc.integer({ min: sound.indexOf('aeabi') - 5, max: sound.length - 1 });
  fc.assert(
    fc.property(fc.array(fc.tuple(place, fc.nat(255))), (changes) => {
      const bytes = Buffer.from(sound);
      for (const [at, byte] of changes) bytes[at] = byte;
      expect(variantOf(bytes)).toMatch(/^v[567]$/);
    }),
  );
});
