import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BundleError } from '../../../src/core/error.js';
import { decompress } from '../../../src/image/layer/decompress.js';
import { gzip } from '../../../src/image/layer/gzip.js';

const SAMPLE = Buffer.concat(['/bin/bash', '/usr/bin/perl'].map((path) => readFileSync(path)));

function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function collect(chunks) {
  const copies = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

async function through(program, args, input) {
  return Buffer.from((await execa(program, args, { input, encoding: 'buffer', stripFinalNewline: false })).stdout);
}

test.each([0, 1, 2 ** 20, 2 ** 20 + 1, SAMPLE.length])('gunzip restores %i bytes', async (size) => {
  const input = SAMPLE.subarray(0, size);
  expect((await through('gzip', ['-d'], await collect(gzip([input])))).equals(input)).toBe(true);
});

test('noise is stored as it is, but noise that repeats is compressed', async () => {
  const noise = createHash('shake256', { outputLength: 3 * 2 ** 20 }).digest();
  const packed = await collect(gzip([noise]));
  expect(packed.length - noise.length).toBeLessThan(400);
  expect((await through('gzip', ['-d'], packed)).equals(noise)).toBe(true);
  expect((await collect(gzip(Array(100).fill(noise.subarray(0, 30_000))))).length).toBeLessThan(200_000);
});

test('the bytes depend neither on the number of cores nor on how the input arrives', async () => {
  const one = await collect(gzip([SAMPLE], 1));
  expect(one.equals(await collect(gzip(inPieces(SAMPLE, 70_001), 8)))).toBe(true);
});

test.each([
  ['gzip', ['-1']],
  ['zstd', ['-3']],
  ['zstd', ['--no-check', '--long=24']],
  ['cat', []],
])('reads two streams of %s %j in a row', async (program, args) => {
  const packed = await through(program, args, SAMPLE);
  const unpacked = await buffer(decompress(inPieces(Buffer.concat([packed, packed]), 99_999), 'it'));
  expect(unpacked.equals(Buffer.concat([SAMPLE, SAMPLE]))).toBe(true);
});

test('a zstd frame cannot ask for gigabytes of memory', async () => {
  const frame = Buffer.from('28b52ffd00a8010000', 'hex');
  await expect(buffer(decompress([frame], 'it'))).rejects.toThrow('window is larger than the limit');
});

test.each(['gzip', 'zstd'])('damaged %s gives bytes or a BundleError', async (program) => {
  const sound = await through(program, [], SAMPLE.subarray(0, 3000));
  await fc.assert(
    fc.asyncProperty(fc.nat(sound.length - 1), fc.nat(255), fc.nat(2 * sound.length), async (at, byte, length) => {
      const bytes = Buffer.from(sound).fill(byte, at, at + 1);
      const unpacked = buffer(decompress([bytes.subarray(0, length)], 'it'));
      await unpacked.catch((error) => expect(error).toBeInstanceOf(BundleError));
    }),
  );
});
