import { existsSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { bundle, planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { glibcRoot } from '../../support/roots.js';
import { scratch, writeTree } from '../../support/scratch.js';

const below = async (folder, args, options) =>
  [...(await planOf(['/usr/bin/true', ...args], options)).files.keys()]
    .filter((path) => path.startsWith(`${folder}/`))
    .map((path) => path.slice(folder.length));

test('several inputs, by path and by name, run from one folder; one line sums up', async () => {
  const out = `${scratch()}/new/out`;
  const { stdout, stderr } = await bundle(['sed', '/usr/bin/jq', out]);
  expect(stdout).toBe('');
  expect(stderr.split('\n').at(-1)).toMatch(new RegExp(`^wrote \\d+ files, [\\d.]+ MB, to ${out}$`));
  expect((await runIn(out, ['jq', '-n', '1+1'])).stdout).toBe('2');
  expect((await runIn(out, ['sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
});

describe('--include', () => {
  const files = { 'etc/a.conf': 'a', 'etc/.b.conf': 'b', 'etc/c.txt': 'c', 'etc/deep/d.conf': 'd', 'etc/empty': null };

  test.each([
    ['etc/*.conf', ['/etc', '/etc/.b.conf', '/etc/a.conf']],
    ['**/d.conf', ['/etc', '/etc/deep', '/etc/deep/d.conf']],
    ['etc/{a,c}.*', ['/etc', '/etc/a.conf', '/etc/c.txt']],
    ['etc/e*', ['/etc', '/etc/empty']],
    ['etc/deep', ['/etc', '/etc/deep', '/etc/deep/d.conf']],
  ])('%s', async (pattern, expected) => {
    const at = writeTree(`${scratch()}/a [b]`, files);
    expect(await below(at, ['-i', pattern], { cwd: at })).toEqual(expected);
  });

  test("brings an ELF file's libraries and a link's target", async () => {
    const at = writeTree(scratch(), { 'plugins/data': { link: '../share/data' }, 'share/data': 'x' });
    library(`${at}/plugins/p.so`, { needs: [library(`${at}/lib/liba.so`)], runpath: '$ORIGIN/../lib' });
    expect(await below(at, ['-i', `${at}/plugins`])).toEqual(
      expect.arrayContaining(['/lib/liba.so', '/plugins/p.so', '/share/data']),
    );
  });

  test('warns of a glob that matches nothing', async () => {
    const { stderr } = await bundle(['true', scratch(), '-i', '/nonexistent/*.conf']);
    expect(stderr).toContain('warning: --include /nonexistent/*.conf matches nothing');
  });

  test('looks only inside --root', async () => {
    const root = writeTree(await glibcRoot(), { 'etc/own.conf': 'x', 'srv/etc': { link: '/etc' } });
    expect(await below('/etc', ['--root', root, '-i', '/srv/*/*.conf', '--without', 'package-db'])).toEqual([
      '/own.conf',
    ]);
  });
});

describe('--exclude', () => {
  test('matches paths in the image; a folder goes with its contents', async () => {
    const at = writeTree(scratch(), { 'a.a': '', 'b/c.a': '', 'b/keep': '', 'doc/x/y': '' });
    expect(await below(at, ['-i', at, '-e', '*.a', '-e', `${at}/doc`])).toEqual(['/b', '/b/keep']);
  });

  test.each(['[!a]*', '[^a]*', '[b-c]', '{b,c}'])('reads %s as a shell does', async (pattern) => {
    const at = writeTree(scratch(), { a: '', b: '', c: '' });
    expect(await below(at, ['-i', at, '-e', `${at}/${pattern}`])).toEqual(['/a']);
  });

  test('knows both spellings of merged /usr, and warns of a pattern that does nothing', async () => {
    const { report } = await planOf(['jq', '-e', '/lib/x86_64-linux-gnu/libonig*', '-e', '/none']);
    expect(report.files.filter(({ path }) => path.includes('libonig.so'))).toEqual([]);
    expect(report.warnings).toContain('--exclude /none matches nothing');
  });
});

test('files that the kernel makes up are never copied', async () => {
  const { report } = await planOf(['true', '-i', '/sys/devices/system/cpu', '-i', '/proc/cpuinfo']);
  expect([report.files.filter(({ path }) => /^\/(proc|sys)/.test(path)), report.warnings.length]).toEqual([[], 2]);
  const added = bundle(['--add', '/sys/devices/system/cpu/online', '/online', `${scratch()}/out`]);
  await expect(added).rejects.toThrow(/the kernel makes it up/);
});

test('a standard folder without its final slash is one for --add, and a warning for --install-to', async () => {
  const file = `${writeTree(scratch(), { x: '' })}/x`;
  const { report } = await planOf(['true', '--add', file, '/etc', '--add', file, '/tmp', '-r', '/sbin']);
  expect(report.files.map(({ path }) => path)).toEqual(expect.arrayContaining(['/etc/x', '/tmp/x']));
  expect(report.warnings).toEqual([expect.stringMatching(/makes \/sbin a file.*write \/sbin\/$/)]);
});

test('--mkdir makes empty folders', async () => {
  const out = scratch();
  await bundle(['true', out, '--mkdir', '/srv/a/b', '--mkdir', 'srv/c']);
  expect(dump(`${out}/srv`)).toEqual(['/a/ 755', '/a/b/ 755', '/c/ 755']);
});

test.each([
  ['/bin/', '/bin/jq'],
  ['/app', '/app'],
  ['/lib/tools/', '/lib/tools/jq'],
])('--install-to %s', async (to, path) => {
  const out = scratch();
  await bundle(['jq', out, '--install-to', to]);
  expect((await runIn(out, [path, '-n', '1'])).stdout).toBe('1');
  expect(existsSync(`${out}/usr/bin/jq`)).toBe(false);
});

describe('--add', () => {
  test('puts files and folders at new paths, with libraries', async () => {
    const [at, out] = [writeTree(scratch(), { 'www/index.html': 'hi', 'app.conf': 'x' }), scratch()];
    await bundle(['--add', 'www', '/srv/www', '--add', 'app.conf', '/srv/', '--add', '/usr/bin/jq', '/j', out], {
      cwd: at,
    });
    expect(dump(`${out}/srv`)).toEqual(['/app.conf 644', '/www/ 755', '/www/index.html 644']);
    expect((await runIn(out, ['/j', '-n', '1'])).stdout).toBe('1');
  });

  test.each([
    ['with', '', '/opt/app', '/opt/app/bin/app'],
    ['without', '/bin/app', '/app', '/app'],
  ])('moves a program %s the libraries that it finds through $ORIGIN', async (_, from, to, path) => {
    const [at, out] = [scratch(), scratch()];
    program(`${at}/bin/app`, { needs: [library(`${at}/lib/liba.so`)], runpath: '$ORIGIN/../lib' });
    await bundle(['--add', at + from, to, out]);
    expect((await runIn(out, [path])).stdout).toBe('liba.so\napp');
  });

  test.each([
    ['preserve', ['/a 644', '/in -> a', '/out -> ../secret']],
    ['copy-unsafe', ['/a 644', '/in -> a', '/out 644']],
    ['skip-unsafe', ['/a 644', '/in -> a']],
    ['copy-all', ['/a 644', '/in 644', '/out 644']],
  ])('--add-links %s', async (policy, expected) => {
    const at = writeTree(scratch(), { 'd/a': '', 'd/in': { link: 'a' }, 'd/out': { link: '../secret' }, secret: '' });
    await bundle(['--add', `${at}/d`, '/d', '--add-links', policy, `${at}/o`]);
    expect(dump(`${at}/o/d`)).toEqual(expected);
  });

  test('refuses two different files for one path', async () => {
    const at = writeTree(scratch(), { a: 'a', b: 'b' });
    const { exitCode, stderr } = await tryBundle(['--add', 'a', '/x', '--add', 'b', '/x', 'out'], { cwd: at });
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/two different things at \/x\n.*--add: a\n.*--add: b/),
    ]);
  });
});

describe('--merge', () => {
  test('adds to an earlier bundle, and both programs run', async () => {
    const out = writeTree(scratch(), { 'etc/mine': 'mine' });
    await bundle(['sed', out, '--merge']);
    const { stderr } = await bundle(['jq', out, '--merge']);
    expect(stderr).not.toContain('warning');
    expect((await runIn(out, ['jq', '-n', '1'])).stdout).toBe('1');
    expect((await runIn(out, ['sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
    expect(readFileSync(`${out}/etc/mine`, 'utf8')).toBe('mine');
  });

  test("keeps an earlier bundle's cache entries", async () => {
    const [at, out] = [scratch(), scratch()];
    for (const name of ['a', 'b']) {
      const app = program(`${at}/${name}/app`, { needs: [library(`${at}/${name}/lib${name}.so`)] });
      await bundle([app, out, '--merge', '--library-path', `${at}/${name}`]);
    }
    expect((await runIn(out, [`${at}/a/app`])).stdout).toBe('liba.so\napp');
  });

  test('works where /lib and /lib64 are real folders', async () => {
    const out = writeTree(scratch(), { 'lib/mine': '', 'lib64/mine': '' });
    await bundle(['jq', out, '--merge']);
    expect((await runIn(out, ['jq', '-n', '1'])).stdout).toBe('1');
    expect(existsSync(`${out}/lib/mine`)).toBe(true);
  });

  test('writes through no link that leads out of the folder', async () => {
    const outside = scratch();
    const out = writeTree(scratch(), { usr: { link: outside } });
    await bundle(['jq', out, '--merge']);
    expect(dump(outside)).toEqual([]);
    expect((await runIn(out, ['jq', '-n', '1'])).stdout).toBe('1');
  });
});

describe('the report', () => {
  test('gives each file a reason, and equals what was written', async () => {
    const at = scratch();
    await bundle(['jq', `${at}/out`, '--report', `${at}/report.json`]);
    const { files, ...rest } = JSON.parse(readFileSync(`${at}/report.json`, 'utf8'));
    const size = files
      .filter(({ type }) => type === 'file')
      .reduce((sum, { path }) => sum + statSync(`${at}/out${path}`).size, 0);
    expect(rest).toMatchObject({ schemaVersion: 1, platform: 'linux/amd64', size, hints: expect.any(Array) });
    expect(files.map(({ path }) => path)).toEqual(dump(`${at}/out`).map((line) => line.split(/\/? /)[0]));
    expect(files.filter(({ reason }) => !reason)).toEqual([]);
    expect(files.find(({ path }) => /libonig.so.5.\d/.test(path))).toMatchObject({
      type: 'file',
      reason: expect.stringMatching(/^ld.so.cache, needed by .*libjq/),
    });
  });

  test('may lie inside the output', async () => {
    const out = `${scratch()}/out`;
    const { stderr } = await bundle(['true', out, '--report', `${out}/meta/report.json`]);
    expect([dump(`${out}/meta`), stderr]).toEqual([['/report.json 644'], expect.not.stringContaining('warning')]);
  });
});

test('--dry-run lists the files and writes nothing', async () => {
  const at = scratch();
  const { stdout } = await bundle(['jq', `${at}/out`, '--dry-run']);
  expect(stdout).toMatch(/^ +\d+ KB {2}\/usr\/bin\/jq {2}\(input\)$/m);
  expect(dump(at)).toEqual([]);
});

test('--max-size exits with 3, names the largest files and writes nothing', async () => {
  const at = scratch();
  const { exitCode, stderr } = await tryBundle(['jq', `${at}/out`, '--max-size', '1MB']);
  expect([exitCode, stderr, dump(at)]).toEqual([3, expect.stringMatching(/over --max-size 1MB\n.*libc.so.6/), []]);
  await bundle(['jq', `${at}/out`, '--max-size', '10MiB']);
});

test("an included plug-in's library is missed only if the image has none of that name", async () => {
  const [at, elsewhere] = [scratch(), scratch()];
  const needs = [library(`${elsewhere}/libhost.so`)];
  library(`${at}/libplugin.so`, { needs });
  const warningsWith = async (...args) => (await planOf(['/usr/bin/true', '--include', at, ...args])).report.warnings;
  expect(await warningsWith()).toEqual([expect.stringContaining('needs libhost.so, which the source does not have')]);
  expect(await warningsWith('--include', elsewhere)).toEqual([]);
});
