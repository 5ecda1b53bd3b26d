import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BundleError } from '../../src/core/error.js';
import { runJob } from '../../src/core/job.js';
import { openImage } from '../../src/image/read.js';
import { parseReference } from '../../src/image/reference.js';
import { unpackImage } from '../../src/image/unpack.js';
import { formatCapabilities } from '../../src/root/capabilities.js';
import { readText } from '../../src/root/read.js';
import { dump } from '../support/dump.js';
import { blobFile, OCI, putBlob, sha256, tarOf, unpack, writeIndex, writeLayout } from '../support/images.js';
import { scratch, writeTree } from '../support/scratch.js';

const link = (target) => ({ type: 'symlink', target });

async function layoutOf(...layers) {
  const folder = scratch();
  writeLayout(folder, await Promise.all(layers.map(tarOf)));
  return folder;
}

function open(spelled, look = ({ root }) => dump(root), options = {}) {
  return runJob({}, async (job) => look(await openImage(job, parseReference(spelled), options), job));
}

test('layers stack as they do for umoci', async () => {
  const layout = await layoutOf(
    ['usr/', 'usr/lib/', ['lib', link('usr/lib')], 'etc/', ['etc/gone', 'x'], ['etc/kept', 'old'], 'opaque/'],
    [
      ['opaque/old', 'x'],
      'opaque/sub/',
      ['opaque/sub/old', 'x'],
      'was-folder/',
      ['was-folder/x', 'x'],
      ['was-file', ''],
    ],
    [
      ['etc/.wh.gone', ''],
      ['etc/kept', { text: 'new', mode: 0o4750, uid: 7, gid: 8 }],
      ['etc/twin', { type: 'link', target: 'etc/kept', mode: 0o4750, uid: 7, gid: 8 }],
      ['opaque/new', 'x'],
      ['opaque/.wh..wh..opq', ''],
      ['lib/through', 'x'],
      ['was-folder', 'x'],
      'was-file/',
    ],
  );
  const tree = await open(`oci:${layout}`);
  expect(tree).toEqual(dump(await unpack(`oci:${layout}`)));
  expect(tree).toEqual(expect.arrayContaining(['/etc/twin 4750 7:8', '/opaque/new 644', '/usr/lib/through 644']));
});

test('no entry reaches outside, by dots, an absolute name or a link', async () => {
  const outside = writeTree(scratch(), { secret: 'of the host' });
  const layout = await layoutOf([
    [`../../../../..${outside}/dots`, 'x'],
    [`${outside}/absolute`, 'x'],
    ['door', link(outside)],
    ['door/secret', 'of the image'],
    ['up', link(`../../../../..${outside}`)],
    ['up/.wh.secret', ''],
    ['device', { type: 'character-device' }],
  ]);
  await open(`oci:${layout}`, ({ root }) => {
    expect(root.list(outside)).toEqual(['absolute', 'dots', 'secret']);
    expect(readText(root, '/door/secret')).toBe('of the image');
    expect(root.lookup('/device')).toMatchObject({ type: 'special' });
  });
  expect(readdirSync(outside)).toEqual(['secret']);
  expect(readFileSync(`${outside}/secret`, 'utf8')).toBe('of the host');

  const grab = await layoutOf([['grab', { type: 'link', target: `${outside}/secret` }]]);
  await expect(open(`oci:${grab}`)).rejects.toThrow('which is no file of the image');
});

test.each([
  [{ bytes: 2000 }, 'limit of 2.0 KB'],
  [{ entries: 2 }, 'limit of 2 entries'],
  [{ nameBytes: 5 }, 'limit of 5 B of names'],
])('stops at the limit %j', async (limit, message) => {
  const layout = await layoutOf([['a/b/c/d', 'x'.repeat(3000)]]);
  const limits = { bytes: 1e6, entries: 100, nameBytes: 1000, ...limit };
  await expect(open(`oci:${layout}`, ({ image }, job) => unpackImage(job, image, limits))).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining(message),
  });
});

test('a corrupt, truncated or mislabelled layer is named', async () => {
  const [folder, tar] = [scratch(), await tarOf([['file', 'content']])];
  writeLayout(folder, [tar]);
  writeFileSync(blobFile(folder, sha256(tar)), tar.toString('latin1').replace('content', 'CONTENT'), 'latin1');
  await expect(open(`oci:${folder}`)).rejects.toThrow('does not match its digest');
  truncateSync(blobFile(folder, sha256(tar)), 1024);
  await expect(open(`oci:${folder}`)).rejects.toThrow('is truncated: 1024 of 2048 bytes');
  writeLayout(folder, [{ tar: Buffer.from('another'), packed: gzipSync(tar) }]);
  await expect(open(`oci:${folder}`)).rejects.toThrow("not what the image's config says");
  writeLayout(folder, [], { rootfs: { type: 'other' } });
  await expect(open(`oci:${folder}`)).rejects.toThrow('rootfs.type must be');
});

test('an empty file, as a failed download leaves, is no image', async () => {
  const folder = writeTree(scratch(), { empty: '' });
  await expect(open(`tar:${folder}/empty`)).rejects.toThrow('it is empty');
  await expect(open(`oci-archive:${folder}/empty`)).rejects.toThrow('it has neither index.json nor manifest.json');
});

test('an index gives the wanted platform, and what is no image in it is passed over', async () => {
  const folder = scratch();
  const entry = async (architecture, variant) => ({
    ...writeLayout(folder, [await tarOf([[architecture + (variant ?? ''), '']])], { architecture, variant }),
    platform: { os: 'linux', architecture, variant },
  });
  const junk = putBlob(folder, 'application/x-future', Buffer.from('not JSON'));
  const manifests = [
    junk,
    putBlob(folder, `${OCI}.manifest.v1+json`, { schemaVersion: 2, config: junk, layers: [junk] }),
    { ...junk, mediaType: `${OCI}.manifest.v1+json`, artifactType: 'application/x-signature' },
    { ...junk, mediaType: `${OCI}.manifest.v1+json`, platform: { os: 'unknown', architecture: 'unknown' } },
    ...[await entry('arm', 'v5'), await entry('arm', 'v6'), await entry('arm64', 'v8')],
  ];
  writeIndex(folder, [putBlob(folder, `${OCI}.index.v1+json`, { schemaVersion: 2, manifests })]);
  const choose = (architecture) => open(`oci:${folder}`, undefined, { platform: { os: 'linux', architecture } });

  expect(await choose('arm64')).toEqual(['/arm64v8 644']);
  expect(await choose('arm')).toEqual(['/armv6 644']);
  await expect(choose('s390x')).rejects.toThrow('for linux/s390x: it has linux/arm/v5, linux/arm/v6, linux/arm64/v8');
});

test.each([
  ['ppc64le', 'power8', 'power9'],
  ['riscv64', 'rva20u64', 'rva22u64'],
  ['arm', 'v7', 'v8'],
])('plain %s means %s, and a config takes its variant from the index', async (architecture, usual, newer) => {
  const folder = scratch();
  const entry = (variant) => ({
    ...writeLayout(folder, [], { architecture, author: variant }),
    platform: { os: 'linux', architecture, variant },
  });
  writeIndex(folder, [entry(newer), entry(usual)]);
  const config = await open(`oci:${folder}`, ({ image }) => image.config, { platform: { os: 'linux', architecture } });
  expect(config).toMatchObject({ author: usual, variant: usual });
});

test("a layout's only tag wins over the image that it named before", async () => {
  const folder = scratch();
  for (const name of ['old', 'new']) {
    await execa('skopeo', ['copy', '-q', `oci:${await layoutOf([[name, '']])}`, `oci:${folder}:v1`]);
  }
  expect(await open(`oci:${folder}`)).toEqual(['/new 644']);
});

test('a manifest over the limit, or one that is an index too, is refused', async () => {
  const folder = scratch();
  const put = (value) => writeIndex(folder, [putBlob(folder, `${OCI}.manifest.v1+json`, value)]);
  put({ padding: 'x'.repeat(5_000_000) });
  await expect(open(`oci:${folder}`)).rejects.toThrow('larger than the limit of 4.2 MB (4194304 bytes)');
  put({ manifests: [], layers: [] });
  await expect(open(`oci:${folder}`)).rejects.toThrow('both an index and an image');
});

test('a folder is an image: its links stay inside, capabilities count, and /proc is empty', async () => {
  const outside = writeTree(scratch(), { secret: 'of the host' });
  const folder = writeTree(scratch(), { door: { link: outside }, 'proc/1/x': '', able: { text: 'x', mode: 0o755 } });
  await execa('setcap', ['cap_net_raw=ep', `${folder}/able`]);
  await open(folder, ({ root, image }) => {
    expect(dump(root)).toEqual(['/able 755', `/door -> ${outside}`, '/proc/ 755']);
    expect(readText(root, '/door/secret')).toBeUndefined();
    expect(formatCapabilities(root.lookup('/able').capabilities)).toBe('cap_net_raw=ep');
    expect(image.layers).toHaveLength(1);
  });
});

test('any entries give a tree whose parents are folders, or a BundleError', async () => {
  const part = fc.constantFrom('a', 'b', '..', '.', '', '.wh.a', '.wh..wh..opq', '.wh..', '.wh...');
  const path = fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => parts.join('/') || '/');
  const header = fc.record({ type: fc.constantFrom('file', 'directory', 'symlink', 'link', 'fifo'), target: path });
  const layers = fc.array(fc.array(fc.tuple(path, header), { maxLength: 5 }), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(layers, async (layers) => {
      const look = ({ root }) => expect(dump(root)).toHaveLength(root.size);
      await open(`oci:${await layoutOf(...layers)}`, look).catch((error) => expect(error.code).toBe('BAD_IMAGE'));
    }),
  );
});

test('any JSON as a manifest or config gives an image or a BundleError', async () => {
  const folder = scratch();
  const key = fc.constantFrom('manifests', 'config', 'layers', 'digest', 'rootfs', 'history', 'Env', 'os');
  await fc.assert(
    fc.asyncProperty(fc.object({ key, maxDepth: 2 }), fc.boolean(), async (value, isConfig) => {
      if (isConfig) writeLayout(folder, [], value);
      else writeIndex(folder, [putBlob(folder, `${OCI}.manifest.v1+json`, value)]);
      await open(`oci:${folder}`).catch((error) => {
        expect(error).toBeInstanceOf(BundleError);
        expect(error.code).toBe('BAD_IMAGE');
      });
    }),
  );
});
