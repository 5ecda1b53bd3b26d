import { readdirSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { bundle, CLI, PROJECT, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { blobFile, configOf, OCI, rawManifest, sha256 } from '../../support/images.js';
import { scratch, writeTree } from '../../support/scratch.js';

const FILES = {
  'tree/plain': { text: 'text', mode: 0o644 },
  [`tree/${'long-'.repeat(30)}é`]: { text: 'x'.repeat(1000), mode: 0o755 },
  'tree/link': { link: 'plain' },
};

// A change here changes the digest of every user's image. gzip is left out, since its bytes are those of Node's zlib.
test('the digests of an image and an index are those of the first release', async () => {
  const cwd = writeTree(scratch(), FILES);
  await execa('chmod', ['755', 'tree'], { cwd });
  const content = ['--add', 'tree', '/data', '--without', 'all', '--compression', 'none', '--platform', 'linux/amd64'];
  const config = ['--env', 'A=b', '--label', 'c=d', '--expose', '80', '--cmd', '/data/plain', '--stop-signal', '15'];
  const options = { cwd, env: { SOURCE_DATE_EPOCH: '1700000000' } };
  expect((await bundle([...content, ...config, 'oci:out:1'], options)).stdout).toBe(
    'sha256:b0e6e03274079ea766f041367ac59a38cc2317e7684d6ef7e8783d0822af197d',
  );
  expect((await bundle(['merge', 'oci:out:1', 'oci:out:2'], options)).stdout).toBe(
    'sha256:29b851cdd39643464158fa8036430f2d2f1b45a1e0cfc61d5b06d972a2c3b905',
  );
});

describe('--annotation', () => {
  test('goes on the manifest of bundle, slim and dinker, and on the index of merge', async () => {
    const config = {
      arch: 'amd64',
      os: 'linux',
      files: [{ source: 'dinker.json' }],
      dests: [{ ref: 'oci:out:dinker' }],
    };
    const cwd = writeTree(scratch(), { 'dinker.json': JSON.stringify(config) });
    const annotate = (name, ...args) =>
      bundle([...args, '--annotation', `by=${name}`, '--annotation', 'a.b=c="d" é'], { cwd });
    const { stdout: digest } = await annotate('bundle', 'true', 'oci:out:bundle');
    await annotate('slim', 'slim', 'oci:out:bundle', 'oci:out:slim', '--static');
    await annotate('dinker', 'dinker', 'dinker.json');
    await annotate('merge', 'merge', 'oci:out:bundle', 'oci:out:merge');

    for (const by of ['bundle', 'slim', 'dinker', 'merge']) {
      expect((await rawManifest(`oci:${cwd}/out:${by}`)).annotations).toEqual({ by, 'a.b': 'c="d" é' });
    }
    expect((await rawManifest(`oci:${cwd}/out:merge`)).manifests).toMatchObject([{ digest }]);
  });

  test('needs a key, and an output with a manifest', async () => {
    const cwd = scratch();
    expect((await tryBundle(['true', 'oci:out', '--annotation', '=x'], { cwd })).stderr).toContain('not KEY=VALUE');
    expect((await bundle(['true', 'out', '--annotation', 'a=b'], { cwd })).stderr).toContain('no output takes');
  });
});

describe('--compression zstd', () => {
  const NEWER_NODE = `${PROJECT}/.cache/node-22/bin/node`;
  /** Any Node then behaves like one that has no zstd. */
  const WITHOUT_ZSTD = ['--import', 'data:text/javascript,import z from "node:zlib"; delete z.createZstdCompress'];

  test.each([
    ['the program', process.execPath, WITHOUT_ZSTD, {}],
    ["Node's zlib", NEWER_NODE, [], { PATH: '/nonexistent' }],
  ])('through %s gives the same image each time, which skopeo reads', async (_, node, flags, env) => {
    const cwd = scratch();
    const build = (output) =>
      execa(node, [...flags, CLI, '/usr/bin/jq', output, '--compression', 'zstd'], { cwd, env });
    expect((await build('oci:out:1')).stdout).toBe((await build('oci-archive:out.tar')).stdout);

    const [layer] = (await rawManifest(`oci:${cwd}/out:1`)).layers;
    expect(layer.mediaType).toBe(`${OCI}.layer.v1.tar+zstd`);
    const asBytes = { encoding: 'buffer', stripFinalNewline: false };
    const { stdout: tar } = await execa('zstd', ['-dc', blobFile(`${cwd}/out`, layer.digest)], asBytes);
    expect((await configOf(`oci:${cwd}/out:1`)).rootfs.diff_ids).toEqual([sha256(tar)]);

    await execa('skopeo', ['copy', '--dest-decompress', 'oci-archive:out.tar', 'dir:copy'], { cwd });
    writeTree(cwd, { root: null });
    await execa('tar', ['-xf', `copy/${sha256(tar).slice(7)}`, '-C', 'root'], { cwd });
    expect((await runIn(`${cwd}/root`, ['jq', '-n', '1'])).stdout).toBe('1');
    await bundle(['inspect', 'oci:out:1'], { cwd });
  });

  test.each([
    ['is missing', {}, /zstd is not installed\nhint: .*apt-get install zstd/],
    [
      'fails',
      { zstd: { text: '#!/bin/sh\necho out of memory >&2; exit 1', mode: 0o755 } },
      /zstd failed\n +out of memory/,
    ],
  ])('writes nothing if the program %s', async (_, programs, message) => {
    const [cwd, env] = [scratch(), { PATH: writeTree(scratch(), programs) }];
    const args = [...WITHOUT_ZSTD, CLI, '/usr/bin/jq', 'oci:out', '--compression', 'zstd'];
    expect((await execa(process.execPath, args, { cwd, env, reject: false })).stderr).toMatch(message);
    expect(readdirSync(cwd)).toEqual([]);
  });
});
