import { cpSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { bundle, planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { crossRoot } from '../../support/roots.js';
import { expectSameInBundle } from '../../support/same.js';
import { scratch, writeTree } from '../../support/scratch.js';

describe('musl', () => {
  const compiler = 'musl-gcc';
  const muslRoot = (entries = {}) => {
    const root = writeTree(scratch(), { lib: null, ...entries });
    cpSync('/lib/ld-musl-x86_64.so.1', `${root}/lib/ld-musl-x86_64.so.1`, { dereference: true });
    return root;
  };
  const expectSameAsRoot = async (root, said) => {
    const out = scratch();
    await bundle(['--root', root, '/app', out]);
    expect([(await runIn(root, ['/app'])).stdout, (await runIn(out, ['/app'])).stdout]).toEqual([said, said]);
  };

  test('inherits RUNPATH', async () => {
    const at = scratch();
    const a = library(`${at}/lib/liba.so`, { needs: [library(`${at}/lib/libb.so`, { compiler })], compiler });
    await expectSameInBundle([program(`${at}/app`, { needs: [a], runpath: '$ORIGIN/lib', compiler })]);
  });

  test('searches /lib, /usr/local/lib and /usr/lib in this order', async () => {
    const root = muslRoot();
    library(`${root}/usr/lib/liba.so`, { compiler, says: 'decoy' });
    program(`${root}/app`, { needs: [library(`${root}/usr/local/lib/liba.so`, { compiler })], compiler });
    await expectSameAsRoot(root, 'liba.so\napp');
  });

  test('follows its path file instead of the defaults', async () => {
    const root = muslRoot({ 'etc/ld-musl-x86_64.path': '/none:/opt/a\n/opt/b\n' });
    for (const folder of ['lib', 'opt/b']) library(`${root}/${folder}/liba.so`, { compiler, says: 'decoy' });
    program(`${root}/app`, { needs: [library(`${root}/opt/a/liba.so`, { compiler })], compiler });
    await expectSameAsRoot(root, 'liba.so\napp');
  });
});

test.each([
  ['gcc', '-static'],
  ['gcc', '-static-pie'],
  ['musl-gcc', '-static'],
])('a program built with %s %s is one file', async (compiler, flag) => {
  const app = program(`${scratch()}/app`, { compiler, flags: [flag] });
  await expectSameInBundle([app]);
  const { report } = await planOf([app]);
  expect(report.files.filter(({ type }) => type !== 'directory').map(({ path }) => path)).toEqual([app]);
});

describe.each([
  ['aarch64-linux-gnu', 'aarch64', 'linux/arm64'],
  ['arm-linux-gnueabihf', 'arm', 'linux/arm/v7'],
])('a %s root', (triplet, qemu, platform) => {
  const compiler = `${triplet}-gcc`;

  test('gives the right closure and platform, and the result runs under qemu', async () => {
    const [root, at] = [writeTree(crossRoot(triplet), { 'etc/ld.so.conf': '/opt/lib\n' }), scratch()];
    program(`${root}/usr/bin/app`, { needs: [library(`${root}/opt/lib/liba.so`, { compiler }), '-lm'], compiler });
    const { stdout } = await bundle(['--root', root, 'app', `${at}/out`, '--to', `oci:${at}/oci:v`, '--json']);
    const bwrap = ['--ro-bind', `/usr/bin/qemu-${qemu}-static`, '/qemu'];
    expect((await runIn(`${at}/out`, ['/qemu', '/usr/bin/app'], { bwrap })).stdout).toBe('liba.so\napp');

    const config = JSON.parse((await execa('skopeo', ['inspect', '--config', `oci:${at}/oci:v`])).stdout);
    const inImage = [config.os, config.architecture, config.variant].filter(Boolean).join('/');
    expect([JSON.parse(stdout).platform, inImage]).toEqual([platform, platform]);
  });

  test('is suggested when its program is given without one', async () => {
    const at = scratch();
    const { exitCode, stderr } = await tryBundle([program(`${at}/app`, { compiler }), `${at}/out`]);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('name that with --root')]);
  });
});

test.each([
  ['jq', ['-n', '"a,b" | test("a.b") and (1 + 1 == 2)']],
  ['sed', ['s/a/b/'], 'banana'],
  ['sqlite3', [':memory:', 'select 6 * 7']],
  ['redis-server', ['--version']],
  ['clang-format', [], 'int main(  ){ }'],
  [
    'ffmpeg',
    ['-v', 'error', '-f', 'lavfi', '-i', 'testsrc=d=0.2', '-c:v', 'libx264', '-threads', '1', '-f', 'md5', '-'],
  ],
])('%s runs in its bundle', async (name, args, input = '') => {
  await expectSameInBundle([`/usr/bin/${name}`, ...args], { input });
});
