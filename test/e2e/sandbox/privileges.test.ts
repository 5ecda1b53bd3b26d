import { chmodSync, existsSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { bundle } from '../../support/cli.js';
import { freePort } from '../../support/ports.js';
import { bundleAsUser } from '../../support/privileges.js';
import { bundleWithout, PLAIN, processesWith, uniqueSeconds } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';
import { servers } from '../../support/workloads.js';

function openScratch() {
  const folder = scratch();
  chmodSync(folder, 0o777);
  return folder;
}

function withOrigin(folder, name) {
  const needs = [library(`${folder}/${name}/lib/lib${name}.so`)];
  return program(`${folder}/${name}/bin/${name}`, { needs, runpath: '$ORIGIN/../lib' });
}

describe.each([
  ['root', 'nothing', false, 'chroot with mounts'],
  ['root in a build step', 'mount,unshare', false, 'chroot without mounts'],
  ['root in a rootless build step', 'mount,unshare,mknod', false, 'chroot without mounts'],
  ['an ordinary user', 'nothing', true, 'user namespace with mounts'],
  ['an ordinary user who may not mount', 'mount', true, 'user namespace without mounts'],
])('as %s', (_, forbidden, asUser, isolation) => {
  const run = (args) => bundleWithout(forbidden, [...args, `${openScratch()}/out`], { asUser });
  const passes = async (args) =>
    expect(await run(args)).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('test passed') });

  test('a program finds its library by $ORIGIN', async () => {
    const { exitCode, stderr } = await run([
      withOrigin(scratch(), 'a'),
      '--test-stdout',
      'liba.so\na',
      '--log-level',
      'debug',
    ]);
    expect([exitCode, stderr]).toEqual([0, expect.stringContaining(`sandbox: ${isolation}`)]);
  });

  test('two such programs run in one pipeline', async () => {
    const [a, b] = [withOrigin(scratch(), 'a'), withOrigin(scratch(), 'b')];
    await passes([a, b, '--test-command', `${a} | { ${b}; cat; }`, '--test-stdout', 'libb.so\nb\nliba.so\na']);
  });

  test('a script starts such a program', async () => {
    const app = withOrigin(scratch(), 'a');
    const folder = writeTree(scratch(), { start: { text: `#!/bin/sh\nexec ${app}`, mode: 0o755 } });
    await passes([`${folder}/start`, app, '--test-stdout', 'liba.so\na']);
  });

  test('a program drops its privileges', async () => {
    await passes([
      '/usr/sbin/chroot',
      '/bin/true',
      '--entrypoint',
      '/usr/sbin/chroot --userspec=33:33 / /bin/true',
      '--test',
    ]);
  });

  test('a packed program starts', async () => {
    await passes(['/bin/ls', '--compress', '--upx-arg', '-1', '--test']);
  });

  test('the devices and standard streams can be opened', async () => {
    const line = 'echo lost >/dev/null; head -c 9 /dev/urandom | wc -c >/dev/stdout';
    await passes(['/bin/true', '--test-command', line, '--test-stdout', '9']);
  });

  test("it runs as the image's user, in its working folder", async () => {
    const image = ['--user', '1234:5678', '--workdir', '/srv'];
    await passes(['/bin/id', ...image, '--test-command', 'id -u; id -g; pwd', '--test-stdout', '1234\n5678\n/srv']);
  });

  test('a run that never ends is stopped, with its daemon', async () => {
    const seconds = uniqueSeconds();
    const line = `setsid sleep ${seconds} & echo last words; sleep ${seconds}`;
    const { exitCode, stderr } = await run(['/bin/true', '--test-command', line, '--timeout', '1']);
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/did not end within 1 s.*stdout +last words/s)]);
    expect(processesWith(seconds)).toEqual([]);
  });

  test('a program is traced in a copy of --root', async () => {
    const root = writeTree(scratch(), { 'srv/used': 'x', 'srv/unused': 'x', 'var/log': null });
    await execa('install', ['-D', '/bin/busybox', `${root}/bin/sh`]);
    const line = 'cd /srv && read x <used; echo >/var/log/new';
    const { stdout } = await run([
      '--root',
      root,
      '/bin/sh',
      '--dynamic-command',
      line,
      '--dry-run',
      '--json',
      '--without',
      'all',
    ]);
    const paths = JSON.parse(stdout).files.map(({ path }) => path);
    expect(paths).toEqual(['/bin', '/bin/sh', '/srv', '/srv/used', '/var', '/var/log']);
    expect(existsSync(`${root}/var/log/new`)).toBe(false);
  });
});

test('with neither chroot nor user namespaces, it says what is lacking', async () => {
  const { exitCode, stderr } = await bundleWithout('unshare', ['/bin/true', `${openScratch()}/out`, '-t'], {
    asUser: true,
  });
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/neither chroot nor a user namespace.*USER root.*CAP_SYS_CHROOT/s),
  ]);
});

test('an ordinary user slims an image whose server starts as root and changes user', async () => {
  const [folder, cwd, port] = [openScratch(), scratch(), await freePort()];
  const { command } = servers(cwd, port).nginx;
  const image = ['--cmd', JSON.stringify(command.slice(1)), '--expose', port, '--http-probe'];
  await bundle([command[0], `oci-archive:${folder}/full.tar`, ...image], { ...PLAIN, cwd });
  const args = ['slim', `oci-archive:${folder}/full.tar`, `${folder}/out`, '--http-probe'];
  expect(await bundleAsUser(args)).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('were the same on 1 request'),
  });
  expect(existsSync(`${folder}/out${cwd}/index.html`)).toBe(true);
});
