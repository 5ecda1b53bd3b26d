import { existsSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { compile } from '../../../native-fixtures/build.js';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { freePort } from '../../support/ports.js';
import { bundleWithout, PLAIN } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const RUN_STEP = 'mount,unshare';
const fixture = () => compile('container.c', `${scratch()}/container`);
const out = () => `${scratch()}/out`;
const passed = { exitCode: 0, stderr: expect.stringContaining('the test passed') };

/** Runs the built program after a shell line has prepared private mounts and a private network. */
function bundleAfter(line, args) {
  const words = ['-mn', 'sh', '-c', `ip link set lo up && ${line} && exec "$@"`, 'sh', process.execPath, CLI, ...args];
  return execa('unshare', words, { reject: false });
}

test('the program is process 1, alone or as a whole shell line, and its forks are traced', async () => {
  const app = fixture();
  await bundle([app, out(), '--test-stdout', '1']);
  await bundle([app, out(), '--user', '1000', '--test-command', `${app} pid`, '--test-stdout', '1']);

  const script = { text: '#!/bin/sh\n[ $$ = 1 ] && (cd /srv && /bin/sh -c ". ./used")', mode: 0o755 };
  const root = writeTree(scratch(), { 'srv/used': ':', 'srv/unused': ':', start: script });
  await execa('install', ['-D', '/bin/busybox', `${root}/bin/sh`]);
  const folder = out();
  await bundle(['--root', root, '/start', folder, '--dynamic', '--without', 'all']);
  expect(['used', 'unused'].map((name) => existsSync(`${folder}/srv/${name}`))).toEqual([true, false]);
});

describe.each([
  ['busybox', 'true'],
  ['no busybox', 'mount --bind /dev/null /bin/busybox'],
])('with %s, a user who is not root', (_, line) => {
  test('may bind a low port', async () => {
    expect(await bundleAfter(line, [fixture(), out(), '--user', '1000', '--cmd', 'bind 80', '-t'])).toMatchObject(
      passed,
    );
  });

  test('has its groups and no other privilege, in a folder that only root may enter', async () => {
    const accounts = ['--add-user', 'app:x:7:8::/:', '--add-group', 'extra:x:9:app', '--user', 'app'];
    const closed = writeTree(scratch(), { secret: { text: 'x', mode: 0o600 } });
    await execa('chmod', ['700', closed]);
    const image = [...accounts, '--include', closed, '--workdir', closed];
    const command = ['--test-command', `id -G; cat ${closed}/secret || echo denied`, '--test-stdout', '8 9\ndenied'];
    expect(await bundleAfter(line, ['/bin/id', '/bin/cat', out(), ...image, ...command])).toMatchObject(passed);
  });
});

test("a helper's failure is not laid to the program, and doctor sees it", async () => {
  const chroot = {
    text: '#!/bin/sh\n[ "$1" = / ] && exec /usr/sbin/chroot "$@"\necho out of order >&2; exit 1',
    mode: 0o755,
  };
  const env = { PATH: `${writeTree(scratch(), { chroot })}:${process.env.PATH}` };
  const { exitCode, stderr } = await tryBundle(['/bin/true', out(), '--test'], { env });
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/sandbox around it failed.*out of order.*no fault of/s),
  ]);
  const { stdout } = await bundle(['doctor', '--json', '--runtime', '/bin/true'], { env });
  expect(JSON.parse(stdout).checks[0]).toMatchObject({ ok: false, detail: expect.stringContaining('out of order') });
});

test("the image's variables do not act on the helpers", async () => {
  const args = [fixture(), out(), '--user', '1000', '--env', 'LD_SHOW_AUXV=1', '--test-stdout', '?'];
  expect((await tryBundle(args)).stderr).not.toMatch(/AT_EXECFN: +\S*(chroot|setpriv|elfbundle\/)/);
});

describe.each([
  ['with mounts', 'nothing'],
  ['in a build step', RUN_STEP],
])('a server %s', (_, forbidden) => {
  const serve = async (manner) => {
    const port = await freePort();
    return bundleWithout(forbidden, [fixture(), out(), '--cmd', `serve ${port} ${manner}`, '--expose', port, '--test']);
  };

  test('that leaves SIGTERM to the default action is told of --init', async () => {
    expect(await serve('')).toMatchObject({ exitCode: 0, stderr: expect.stringMatching(/docker stop.*add --init/) });
  });

  test('that heeds it is not', async () => {
    expect(await serve('heed')).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('--init') });
  });
});

test('a daemon passes, with a warning that its container would stop', async () => {
  const port = await freePort();
  const { stderr } = await bundle([fixture(), out(), '--cmd', `serve ${port} daemon`, '--expose', port, '--test']);
  expect(stderr).toMatch(/goes into the background.*the test passed/s);
});

describe('in a build step', () => {
  const python = (code) => ['/usr/bin/python3', out(), '--test-command', `python3 -c '${code}'`];

  test('Node reports its memory, CPUs and uptime', async () => {
    const line = `${process.execPath} -p "process.memoryUsage().rss > 0 && os.cpus().length > 0 && os.uptime() > 0"`;
    const args = [process.execPath, out(), '--without', 'all', '--test-command', line, '--test-stdout', 'true'];
    expect(await bundleWithout(RUN_STEP, args)).toMatchObject(passed);
  });

  test('a program finds itself in /proc by its number', async () => {
    const code = 'import os; [open(f"/proc/{os.getpid()}/{name}").read() for name in ("stat", "status", "mounts")]';
    expect(await bundleWithout(RUN_STEP, python(code), PLAIN)).toMatchObject(passed);
  });

  test('a failure that may come from the stand-ins says so', async () => {
    const { exitCode, stderr } = await bundleWithout(RUN_STEP, ['/bin/cat', out(), '--cmd', '/proc/self/maps', '-t']);
    expect([exitCode, stderr]).toEqual([3, expect.stringContaining('plain files stand in for /proc')]);
  });

  test('a terminal can be had where a user namespace is allowed', async () => {
    const words = ['--bounding-set=-sys_admin', process.execPath, CLI, ...python('import pty; pty.openpty()')];
    expect(await execa('setpriv', words, { ...PLAIN, reject: false })).toMatchObject(passed);
  });
});

describe('a trace under --root', () => {
  test.each([
    ['an overlay', 'nothing', false],
    ['a copy', RUN_STEP, true],
  ])('runs in %s, and changes nothing there', async (_, forbidden, isCopied) => {
    const root = writeTree(`${scratch()}/a:b,c d`, { 'srv/data': 'old', 'srv/gone': 'x', etc: { link: '/srv' } });
    await execa('install', ['-D', '/bin/busybox', `${root}/bin/sh`]);
    const line = 'echo new >/srv/data && rm /srv/gone && read x </etc/data && [ $x = new ]';
    const args = ['--root', root, '/bin/sh', out(), '--dynamic-command', line, '--log-level', 'debug'];
    const { exitCode, stderr } = await bundleWithout(forbidden, args);
    expect([exitCode, /\/cp -a/.test(stderr)]).toEqual([0, isCopied]);
    expect([readFileSync(`${root}/srv/data`, 'utf8'), existsSync(`${root}/srv/gone`)]).toEqual(['old', true]);
    expect(existsSync(`${root}/srv/hosts`)).toBe(false);
  });
});
