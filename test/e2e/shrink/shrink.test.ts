import { appendFileSync, chmodSync, linkSync, readFileSync, statSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { bundle, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { MULTIARCH } from '../../support/roots.js';
import { PLAIN } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const isPacked = (path) => readFileSync(path).includes('UPX!');
const sizeOf = (path) => statSync(path).size;
const FAST = ['--upx-arg', '-1'];

describe('--compress', () => {
  test("takes magicpak's clang-format command line", async () => {
    const out = `${scratch()}/out`;
    const check = ['--test', '--test-stdin', 'int main(  ){ }', '--test-stdout', 'int main() {}'];
    const { stderr } = await bundle([
      '/usr/bin/clang-format',
      out,
      '-v',
      '--compress',
      '--upx-arg',
      '--best',
      ...check,
      '--install-to',
      '/bin/',
    ]);
    expect(stderr).toMatch(/packed 1 file: \d+ KB -> \d+ KB/);
    expect((await runIn(out, ['/bin/clang-format'], { input: 'int  x ;' })).stdout).toBe('int x;');
  });

  test('packs a copy, keeps its mode and hard links, and leaves libraries alone', async () => {
    const folder = scratch();
    await execa('install', ['-m', '750', '/bin/sed', `${folder}/sed`]);
    linkSync(`${folder}/sed`, `${folder}/gsed`);
    await bundle([`${folder}/sed`, `${folder}/gsed`, `${folder}/out`, '-c', ...FAST]);
    const copy = `${folder}/out${folder}/sed`;
    expect([copy, `${folder}/sed`, `${folder}/out${MULTIARCH}/libselinux.so.1`].map(isPacked)).toEqual([
      true,
      false,
      false,
    ]);
    expect(statSync(copy)).toMatchObject({ mode: 0o100750, nlink: 2 });
  });

  test('with --compress-libs packs libraries, but not the loader, libc or one with indirect functions', async () => {
    const out = `${scratch()}/out`;
    await bundle(['jq', out, '--compress-libs', ...FAST]);
    const names = ['libonig.so.5', 'libm.so.6', 'libc.so.6', 'ld-linux-x86-64.so.2'];
    expect(names.map((name) => isPacked(`${out}${MULTIARCH}/${name}`))).toEqual([true, false, false, false]);
    expect((await runIn(out, ['jq', '-n', '"ab" | test("b$")'])).stdout).toBe('true');
  });

  test('keeps what UPX declines, and what packing would break, with a note', async () => {
    const folder = scratch();
    const tiny = program(`${folder}/tiny`, {
      flags: ['-s', '-Wl,-z,noseparate-code,-z,norelro', '-nostartfiles', '-Wl,-e,main'],
    });
    const [setuid, installer] = [program(`${folder}/setuid`), program(`${folder}/installer`)];
    chmodSync(setuid, 0o4755);
    appendFileSync(installer, 'payload');
    const { stderr } = await bundle([tiny, setuid, installer, `${folder}/out`, '-c']);
    for (const path of [tiny, setuid, installer]) {
      expect(readFileSync(`${folder}/out${path}`).equals(readFileSync(path))).toBe(true);
      expect(stderr).toContain(`not packed: ${path}`);
    }
  });

  test.each([
    [['--upx-arg', '--no-such-option'], PLAIN.env.PATH, 'check --upx-arg'],
    [['--upx', '/no/upx'], PLAIN.env.PATH, '/no/upx is not a program'],
    [[], '/nonexistent', 'apt-get install upx-ucl'],
  ])('%j with PATH=%s is an error', async (args, PATH, message) => {
    const { exitCode, stderr } = await tryBundle(['/bin/ls', `${scratch()}/out`, '-c', ...args], { env: { PATH } });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

describe('an input that is already packed', () => {
  async function packed(folder) {
    const app = program(`${folder}/bin/app`, { needs: [library(`${folder}/lib/liba.so`)], runpath: '$ORIGIN/../lib' });
    await execa('upx', ['-q', '-1', app]);
    return app;
  }

  test('brings its libraries, and stays as it is', async () => {
    const folder = scratch();
    const app = await packed(folder);
    await bundle([app, `${folder}/out`, '--install-to', '/app', '--compress', '--strip']);
    expect((await runIn(`${folder}/out`, ['/app'])).stdout).toBe('liba.so\napp');
    expect(readFileSync(`${folder}/out${app}`).equals(readFileSync(app))).toBe(true);
    expect((await bundle(['inspect', app])).stdout).toContain('liba.so');
  });

  test('without UPX is an error, unless it is traced', async () => {
    const folder = scratch();
    const args = [await packed(folder), `${folder}/out`, '--upx', '/no/upx'];
    expect(await tryBundle(args)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('packed with UPX') });
    await bundle([...args, '--dynamic'], PLAIN);
    expect((await runIn(`${folder}/out`, [args[0]])).stdout).toBe('liba.so\napp');
  });
});

describe('--strip', () => {
  test('strips programs and libraries, which still run', async () => {
    const folder = scratch();
    const lib = library(`${folder}/liba.so`, { flags: ['-g3'] });
    const app = program(`${folder}/app`, { needs: [lib], runpath: '$ORIGIN', flags: ['-g3'] });
    const { stderr } = await bundle([app, `${folder}/out`, '--strip']);
    expect(stderr).toMatch(/stripped 2 files: \d+ KB -> \d+ KB/);
    for (const path of [app, lib]) expect(sizeOf(`${folder}/out${path}`)).toBeLessThan(sizeOf(path));
    expect((await runIn(`${folder}/out`, [app])).stdout).toBe('liba.so\napp');
  });

  test('keeps a library that patchelf has edited and strip would damage, with a warning', async () => {
    const folder = scratch();
    const lib = library(`${folder}/liba-1f2e3d4c.so`, { soname: 'liba.so', says: 'lib', flags: ['-g3'] });
    await execa('patchelf', ['--set-soname', 'liba-1f2e3d4c.so', lib]);
    await execa('patchelf', ['--set-rpath', '$ORIGIN', lib]);
    await execa('patchelf', ['--add-needed', 'libm.so.6', lib]);
    const app = program(`${folder}/app`, { needs: [lib], runpath: '$ORIGIN', flags: ['-g3'] });
    const { stderr } = await bundle([app, `${folder}/out`, '--strip']);
    expect(stderr).toContain(`warning: not stripped: ${lib}, since the result would not load`);
    expect(stderr).toContain('stripped 1 file');
    expect((await runIn(`${folder}/out`, [app])).stdout).toBe('lib\napp');
  });

  test.each([
    ['cuts it short', 'truncate -s 5000 "$2"', 'it is truncated'],
    [
      'changes a constant',
      'truncate -s -1 "$2"; sed -i s/greeting/GREETING/ "$2"',
      'code or data would move or change',
    ],
    ['changes a library', 'truncate -s -1 "$2"; sed -i s/libc.so.6/libx.so.6/ "$2"', 'libraries that it needs'],
  ])('keeps the original when strip %s', async (_, script, damage) => {
    const folder = writeTree(scratch(), { 'x86_64-linux-gnu-strip': { text: `#!/bin/sh\n${script}`, mode: 0o755 } });
    const app = program(`${folder}/app`, { says: 'greeting' });
    const { stderr } = await bundle([app, `${folder}/out`, '--strip'], { env: { PATH: `${folder}:/usr/bin` } });
    expect(stderr).toMatch(new RegExp(`warning: not stripped: ${app}.*${damage}`));
    expect(readFileSync(`${folder}/out${app}`).equals(readFileSync(app))).toBe(true);
  });

  test("uses the cross binutils for another CPU's files", async () => {
    const folder = scratch();
    const app = program(`${folder}/app`, { compiler: 'aarch64-linux-gnu-gcc', flags: ['-static'] });
    await bundle([app, `${folder}/out`, '--strip', '--test-stdout', 'app']);
    expect(sizeOf(`${folder}/out${app}`)).toBeLessThan(sizeOf(app));
  });
});
