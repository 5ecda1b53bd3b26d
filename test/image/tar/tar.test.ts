import { lstatSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BundleError } from '../../../src/core/error.js';
import { decodeName } from '../../../src/core/names.js';
import { checksumOf } from '../../../src/image/tar/header.js';
import { readTar } from '../../../src/image/tar/read.js';
import { encodeCapabilities, parseCapabilities } from '../../../src/root/capabilities.js';
import { tarOf } from '../../support/images.js';
import { scratch, writeTree } from '../../support/scratch.js';

async function entriesIn(bytes) {
  const entries = [];
  for await (const { content, ...header } of readTar([bytes], 'it')) {
    entries.push({ ...header, text: (await buffer(content)).toString() });
  }
  return entries;
}

const LONG = `${'folder/'.repeat(30)}${'n'.repeat(200)}`;

test('GNU tar extracts long and binary names, large ids, mode 0 and capabilities', async () => {
  const folder = scratch();
  // Bit 7 makes the attribute invalid as UTF-8.
  const capability = encodeCapabilities(parseCapabilities('cap_setuid,cap_net_bind_service=ep'));
  const archive = await tarOf([
    [LONG, 'long'],
    ['link', { type: 'symlink', target: LONG }],
    ['bytes/caf\udce9', 'latin'],
    ['owned', { uid: 4_000_000_000, gid: 300_000, mode: 0 }],
    ['able', { text: 'x', mode: 0o755, capability }],
    ['twin', { type: 'link', target: LONG }],
  ]);
  await execa('tar', ['-x', '--xattrs', '--xattrs-include=*', '--numeric-owner', '-C', folder], { input: archive });

  expect(readFileSync(`${folder}/${LONG}`, 'utf8')).toBe('long');
  expect(readlinkSync(`${folder}/link`)).toBe(LONG);
  expect(readdirSync(`${folder}/bytes`, 'buffer')).toEqual([Buffer.from('café', 'latin1')]);
  expect(lstatSync(`${folder}/owned`)).toMatchObject({ uid: 4_000_000_000, gid: 300_000, mode: 0o100000 });
  expect((await execa('getcap', [`${folder}/able`])).stdout).toContain('cap_setuid,cap_net_bind_service=ep');
  expect(lstatSync(`${folder}/twin`).nlink).toBe(2);
});

test.each(['gnu', 'pax', 'ustar'])("reads GNU tar's %s format", async (format) => {
  const name = format === 'ustar' ? `${'p'.repeat(120)}/file` : LONG;
  const uid = format === 'ustar' ? 1000 : 3_000_000_000;
  const folder = writeTree(scratch(), { [name]: { text: 'content', mode: 0o4750 }, link: { link: 'target' } });
  const flags = ['-c', `--format=${format}`, `--owner=:${uid}`, '-C', folder, name, 'link'];
  const { stdout } = await execa('tar', flags, { encoding: 'buffer' });

  expect(await entriesIn(Buffer.from(stdout))).toMatchObject([
    { name, type: 'file', mode: 0o4750, uid, text: 'content' },
    { name: 'link', type: 'symlink', target: 'target' },
  ]);
});

test('a sparse file is refused by name, not misread', async () => {
  const folder = scratch();
  await execa('truncate', ['-s', '1M', `${folder}/holes`]);
  writeFileSync(`${folder}/holes`, 'end', { flag: 'a' });
  const { stdout } = await execa('tar', ['-cS', '-C', folder, 'holes'], { encoding: 'buffer' });
  await expect(entriesIn(Buffer.from(stdout))).rejects.toThrow('"holes" is stored as a sparse file');
});

test('whatever is written reads back the same', async () => {
  const name = fc
    .uint8Array({ min: 1, minLength: 1, maxLength: 300, size: 'max' })
    .map((bytes) => decodeName(Buffer.from(bytes)).replace(/\/$/, '_'));
  const id = fc.nat(2 ** 32 - 1);
  const header = fc.record({ uid: id, gid: id, mode: fc.nat(0o7777), mtime: id, text: fc.string() });
  await fc.assert(
    fc.asyncProperty(name, header, async (name, header) => {
      expect(await entriesIn(await tarOf([[name, header]]))).toMatchObject([{ name, ...header }]);
    }),
  );
});

test('a damaged archive gives entries or a BundleError', async () => {
  const sound = await tarOf([[LONG, 'text'], 'folder/', ['link', { type: 'symlink', target: LONG }]]);
  const edits = fc.array(fc.tuple(fc.nat(sound.length - 1025), fc.nat(255)), { size: 'medium', maxLength: 60 });
  await fc.assert(
    fc.asyncProperty(edits, fc.nat(2 * sound.length), async (edits, length) => {
      const bytes = Buffer.from(sound);
      for (const [offset, byte] of edits) bytes[offset] = byte;
      // With sound checksums the damage gets past the first check.
      for (let at = 0; at < bytes.length; at += 512) {
        if (sound.toString('latin1', at + 257, at + 262) !== 'ustar') continue;
        const sum = checksumOf(bytes.subarray(at, at + 512));
        bytes.write(`${sum.toString(8).padStart(7, '0')} `, at + 148);
      }
      await entriesIn(bytes.subarray(0, length)).catch((error) => expect(error).toBeInstanceOf(BundleError));
    }),
  );
});
