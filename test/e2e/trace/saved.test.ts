import { readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, PROJECT, planOf, tryBundle } from '../../support/cli.js';
import { dump } from '../../support/dump.js';
import { readJson } from '../../support/images.js';
import { PLAIN, tracedWith } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const VERSION_1 = `${PROJECT}/test/fixtures/trace-v1.json`;

test('a trace that version 1 saved still opens, and is saved again unchanged', async () => {
  const files = ['etc/hosts', 'srv/db', 'srv/empty/x', 'srv/plugin', 'srv/release', 'var/log/app.log'];
  const root = writeTree(scratch(), {
    ...Object.fromEntries(files.map((path) => [path, 'x'])),
    'srv/current': { link: 'release' },
  });
  writeFileSync(Buffer.from(`${root}/srv/caf\xe9`, 'latin1'), '');
  program(`${root}/bin/app`, { flags: ['-static'] });
  const folder = scratch();
  const traces = ['--trace', VERSION_1, '--save-trace', `${folder}/again.json`];
  await bundle(['--root', root, '/bin/app', `${folder}/out`, '--without', 'all', ...traces]);
  expect(dump(`${folder}/out`).map((line) => line.split(' ')[0])).toEqual([
    ...['/bin/', '/bin/app', '/srv/', '/srv/caf\udce9', '/srv/current', '/srv/db', '/srv/empty/', '/srv/plugin'],
    ...['/var/', '/var/log/'],
  ]);
  expect(readFileSync(`${folder}/again.json`, 'utf8')).toBe(readFileSync(VERSION_1, 'utf8'));
});

test('a saved trace and a raw log merge, and nothing is run', async () => {
  const cwd = writeTree(scratch(), { one: '', 'sub/two': '', three: '' });
  await bundle(['/bin/cat', 'out', '--dry-run', '--save-trace', 'saved.json', ...tracedWith('one')], { ...PLAIN, cwd });
  await execa('strace', ['-f', '-o', 'raw.log', 'sh', '-c', 'cd sub; sort two'], { ...PLAIN, cwd });
  const { files } = await planOf(['/bin/false', '--trace', 'saved.json', '--trace', 'raw.log'], {
    cwd,
    env: { PATH: '/none' },
  });
  const paths = [`${cwd}/one`, `${cwd}/sub/two`, '/usr/bin/cat', '/usr/bin/sort', `${cwd}/three`];
  expect(paths.map((path) => files.has(path))).toEqual([true, true, true, true, false]);
  expect(readJson(`${cwd}/saved.json`)).toMatchObject({ schemaVersion: 1, syscalls: expect.arrayContaining(['read']) });
});

test('a log that was made without -f draws a warning', async () => {
  const cwd = scratch();
  await execa('strace', ['-o', 'raw.log', 'sh', '-c', 'true | cat'], { ...PLAIN, cwd });
  expect((await bundle(['/bin/sh', 'out', '--trace', 'raw.log'], { cwd })).stderr).toContain(
    'shows none of the children',
  );
});

test.each([
  ['', 'neither a saved trace nor a log of strace'],
  ['some notes\n', 'neither a saved trace nor a log of strace'],
  ['\x7fELF\0\0', 'neither a saved trace nor a log of strace'],
  ['{"schemaVersion": 1,\n"files": [', 'line 2'],
  ['{"schemaVersion": 2}', 'its schemaVersion is 2'],
  ['{"schemaVersion": 1, "files": [{"path": "a", "uses": []}]}', 'files[0].path must be an absolute path'],
])('the trace file %j is refused', async (content, message) => {
  const cwd = writeTree(scratch(), { trace: content });
  const { exitCode, stderr } = await tryBundle(['/bin/true', 'out', '--trace', 'trace'], { cwd });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
});
