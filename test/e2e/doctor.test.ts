import { expect, test } from 'vitest';
import { bundle } from '../support/cli.js';
import { bundleWithout } from '../support/runs.js';
import { scratch, writeTree } from '../support/scratch.js';

/** A stand-in, so that no engine of this machine is asked. */
const engine = (script) => [
  '--runtime',
  `${writeTree(scratch(), { engine: { text: `#!/bin/sh\n${script}`, mode: 0o755 } })}/engine`,
];
const failed = ({ stdout }) => JSON.parse(stdout).checks.filter(({ ok }) => !ok);

test('where all is installed, every check passes and says what it enables', async () => {
  const { stdout } = await bundle(['doctor', ...engine('echo version 1.2.3')]);
  expect(stdout.match(/^\w+ +\w+/gm).map((line) => line.replace(/ +/, ' '))).toEqual(
    ['sandbox', 'strace', 'ptrace', 'upx', 'strip', 'busybox', 'getcap', 'engine'].map((name) => `ok ${name}`),
  );
  expect(stdout).toMatch(/upx \d\.\d.*\n +for --compress/);
});

test('what is there but does not work is found out, with a remedy', async () => {
  const args = [
    'doctor',
    '--json',
    '--upx',
    '/bin/false',
    '--busybox',
    '/bin/true',
    ...engine('echo no daemon >&2; exit 1'),
  ];
  const result = await bundleWithout('ptrace,unshare', args, { asUser: true });
  expect(result.exitCode).toBe(0);
  expect(failed(result)).toMatchObject([
    { name: 'sandbox', remedy: expect.stringContaining('user namespaces') },
    { name: 'ptrace', remedy: expect.stringContaining('SYS_PTRACE') },
    { name: 'upx', remedy: expect.stringContaining('upx-ucl') },
    { name: 'busybox', remedy: expect.stringContaining('busybox-static') },
    { name: 'engine', detail: expect.stringContaining('no daemon') },
  ]);
});

test('what is not installed comes with its package', async () => {
  const result = await bundle(['doctor', '--json', ...engine('')], { env: { PATH: '/nonexistent' } });
  expect(failed(result)).toContainEqual(
    expect.objectContaining({
      name: 'strace',
      detail: 'strace is not installed',
      remedy: expect.stringContaining('apt-get install strace'),
    }),
  );
});
