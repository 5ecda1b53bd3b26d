import { existsSync, readdirSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test, vi } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { dump } from '../../support/dump.js';
import { tarOf, writeLayout } from '../../support/images.js';
import { bundleWithout, PLAIN, processesWith, uniqueSeconds } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const says = (command, stdout) => ['--test-command', command, '--test-stdout', stdout];

describe('a test that passes', () => {
  test('feeds standard input, and compares output with white space trimmed', async () => {
    const args = ['jq', `${scratch()}/out`, '--test-stdin', '{"a":"007"}', ...says('jq -r .a', '\n 007 ')];
    expect((await bundle(args)).stderr).toContain('the test passed');
  });

  test('leaves nothing of its own, or of what it wrote, in the output or in TMPDIR', async () => {
    const [folder, TMPDIR] = [scratch(), scratch()];
    await bundle(['/bin/ls', `${folder}/plain`]);
    await bundle(['/bin/ls', `${folder}/tested`, '--test-command', 'mkdir /new; rm /bin/ls'], { env: { TMPDIR } });
    expect(dump(`${folder}/tested`)).toEqual(dump(`${folder}/plain`));
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test("has the image's environment and none of ours", async () => {
    const expected = 'HOME=/root\nPATH=/bin\nA=two words $HOME';
    const image = ['--env', 'A=two words $HOME', '--env', 'PATH=/bin', '--env', 'HOME=/root'];
    const { stderr } = await tryBundle(['/bin/env', `${scratch()}/out`, ...image, '--test-stdout', '?'], {
      env: { OURS: '1' },
    });
    expect(stderr.match(/\b[A-Z]+=.*/g).sort()).toEqual(expected.split('\n').sort());
  });

  test('runs the entrypoint and its arguments in the working folder', async () => {
    const image = ['--entrypoint', 'readlink -f', '--cmd', 'x', '--workdir', '/srv/app'];
    await bundle(['/bin/readlink', `${scratch()}/out`, ...image, '--test-stdout', '/srv/app/x']);
  });

  test('runs the bundled program rather than the applet of the same name', async () => {
    await bundle([
      '/bin/sed',
      `${scratch()}/out`,
      ...says('sed --version | head -1 | cut -c1-99 | grep -o "(GNU sed)"', '(GNU sed)'),
    ]);
  });

  test('runs each of several inputs', async () => {
    const { exitCode, stderr } = await tryBundle(['/bin/true', '/bin/false', `${scratch()}/out`, '--test']);
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/command +\/bin\/false/)]);
  });

  test("runs over the base image, with the base's environment", async () => {
    const base = scratch();
    writeLayout(base, [await tarOf(['srv/', ['srv/greeting', 'hello']])], { config: { Env: ['FILE=/srv/greeting'] } });
    await bundle(['/bin/cat', `oci:${scratch()}/out`, '--from', `oci:${base}`, ...says('cat $FILE', 'hello')]);
  });

  test('needs no busybox', async () => {
    const PATH = writeTree(
      scratch(),
      Object.fromEntries(['env', 'mkfifo', 'unshare', 'mount'].map((name) => [name, { link: `/usr/bin/${name}` }])),
    );
    await bundle(['/bin/true', `${scratch()}/out`, '--test'], { env: { PATH } });
    await bundle(['/bin/cat', `${scratch()}/out`, ...says('echo hi | cat', 'hi')], { env: { PATH } });
  });

  test('uses qemu for another CPU', async () => {
    const folder = scratch();
    const app = program(`${folder}/app`, { compiler: 'aarch64-linux-gnu-gcc', flags: ['-static'] });
    await bundle([app, `${folder}/plain`, '--test-stdout', 'app']);
    await bundle([app, `${folder}/line`, ...says(`${app} | tr a-z A-Z`, 'APP')]);
  });
});

describe('a test that fails', () => {
  test('shows the command, the status, both outputs and standard error, and writes nothing', async () => {
    const out = `${scratch()}/out`;
    const { exitCode, stderr } = await tryBundle(['/bin/true', out, ...says('echo got; echo oops >&2', 'wanted')]);
    expect(exitCode).toBe(3);
    expect(stderr).toMatch(/command +echo got.*\n +status +0\n +expected +wanted\n +actual +got\n +stderr +oops/);
    expect(existsSync(out)).toBe(false);
  });

  test('names the files that the source has and the bundle lacks, with their flags', async () => {
    const folder = writeTree(scratch(), { 'my data': 'x' });
    const line = `cat /nowhere; cat '${folder}/my data' && TZ=Europe/Berlin date -d @0 | grep CET`;
    const { stderr } = await tryBundle(['/bin/cat', '/bin/date', `${folder}/out`, '--test-command', line], PLAIN);
    expect(stderr).toContain(`missing   ${folder}/my data (--include '${folder}/my data')`);
    expect(stderr).toContain('/usr/share/zoneinfo/Europe/Berlin (--with tzdata)');
    expect(stderr).not.toContain('--include /nowhere');
  });

  test('names the --exclude that kept a library out', async () => {
    const { exitCode, stderr } = await tryBundle(['jq', `${scratch()}/out`, '--exclude', '*libonig*', '--test']);
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/missing .*libonig.* \(drop its --exclude\)/)]);
  });

  test('for want of space says so, and writes nothing', async () => {
    const [TMPDIR, out] = [scratch(), `${scratch()}/out`];
    const onSmallDisk = ['-m', 'sh', '-c', 'mount -t tmpfs -o size=256k tmpfs "$TMPDIR" && exec "$@"', 'sh'];
    const args = [...onSmallDisk, process.execPath, CLI, '/bin/ls', out, '--test'];
    const { exitCode, stderr } = await execa('unshare', args, { env: { TMPDIR }, reject: false });
    expect([exitCode, existsSync(out)]).toEqual([1, false]);
    expect(stderr).toMatch(/cannot make a scratch copy to run in: no space left.*TMPDIR/s);
  });

  test('is still a failed test where ptrace is forbidden', async () => {
    const { exitCode, stderr } = await bundleWithout('ptrace', ['/bin/false', `${scratch()}/out`, '--test']);
    expect([exitCode, stderr]).toEqual([3, expect.stringContaining('ended with status 1')]);
  });

  test.each([
    [['--test-command', ':', '--busybox', '/no/busybox'], '/no/busybox is not a program that can be run'],
    [['--test-command', ':', '--busybox', '/bin/true'], 'it is not a busybox'],
    [['--test', '--user', 'stranger', '--exclude', '/etc/passwd'], 'has no user stranger'],
  ])('%j is refused', async (args, message) => {
    const { exitCode, stderr } = await tryBundle(['/bin/true', `${scratch()}/out`, ...args]);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

describe.each(['--test-command', '--dynamic-command'])('%s', (flag) => {
  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('leaves no process and no file after %s', async (signal, status) => {
    const [folder, seconds] = [scratch(), uniqueSeconds()];
    const line = `trap '' INT TERM; setsid sleep ${seconds}1 & sleep ${seconds}2`;
    const running = tryBundle(['/bin/true', `${folder}/out`, flag, line], { env: { TMPDIR: folder } });
    await vi.waitUntil(() => processesWith(`${seconds}2`).some((each) => /^\S*( )?sleep /.test(each)), 60_000);
    running.kill(signal);
    expect((await running).exitCode).toBe(status);
    expect([processesWith(seconds), readdirSync(folder)]).toEqual([[], []]);
  });

  test('takes its daemons along even when we are killed', async () => {
    const [folder, seconds] = [scratch(), uniqueSeconds()];
    const line = `setsid sleep ${seconds}1 & sleep ${seconds}2`;
    const running = tryBundle(['/bin/true', `${folder}/out`, flag, line], { env: { TMPDIR: folder } });
    await vi.waitUntil(() => processesWith(`${seconds}1`).some((each) => /^(\S* )?sleep /.test(each)), 60_000);
    running.kill('SIGKILL');
    await vi.waitFor(() => expect(processesWith(seconds)).toEqual([]), 60_000);
  });
});
