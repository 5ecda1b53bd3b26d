import { existsSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { compile } from '../../../native-fixtures/build.js';
import { bundle, tryBundle } from '../../support/cli.js';
import { privateEngine } from '../../support/images.js';
import { PLAIN, tracedWith } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

test('under buildah, the seccomp profile lets the traced work run and blocks a call that was not seen', async () => {
  const cwd = writeTree(scratch(), { data: '' });
  const calls = compile('calls.c', `${cwd}/calls`);
  const work = ['open', `${cwd}/data`];
  await bundle([calls, 'oci-archive:image.tar', '--seccomp', 'seccomp.json', ...tracedWith(...work)], {
    ...PLAIN,
    cwd,
  });

  const env = privateEngine();
  const buildah = (...args) => execa('buildah', args, { cwd, env, reject: false });
  const container = await buildah(
    'from',
    '-q',
    '--security-opt',
    `seccomp=${cwd}/seccomp.json`,
    'oci-archive:image.tar',
  );
  expect(await buildah('run', container.stdout, calls, ...work)).toMatchObject({ exitCode: 0, stdout: 'done' });
  expect((await buildah('run', container.stdout, calls, 'uname', '-')).stderr).toContain(
    'uname: Operation not permitted',
  );
});

test('no seccomp profile is made from a log that shows only some calls', async () => {
  const cwd = scratch();
  await execa('strace', ['-f', '-e', 'trace=%file', '-o', 'log', 'true'], { ...PLAIN, cwd });
  const { exitCode, stderr } = await tryBundle(['/bin/true', 'out', '--trace', 'log', '--seccomp', 'profile'], { cwd });
  expect([exitCode, stderr, existsSync(`${cwd}/out`)]).toEqual([1, expect.stringContaining('lacks some of'), false]);
});

test('the AppArmor profile has the files and modes that were seen, and its parser accepts it', async () => {
  const cwd = writeTree(scratch(), { 'odd "*[{@,é': '', lock: '', listed: null });
  const line =
    'cat odd* /proc/self/status; ls listed; flock -n lock true; echo >/tmp/eb-$$; rm /tmp/eb-$$; echo >/dev/null';
  await bundle(['/bin/cat', 'out', '--apparmor', 'profile', '--dynamic-command', line], { ...PLAIN, cwd });
  await execa('/usr/sbin/apparmor_parser', ['-QK', 'profile'], { cwd });
  const rules = readFileSync(`${cwd}/profile`, 'utf8')
    .split('\n')
    .map((rule) => rule.trim());
  expect(rules).toEqual(
    expect.arrayContaining([
      'profile elfbundle-cat flags=(attach_disconnected,mediate_deleted) {',
      String.raw`"${cwd}/odd \042\052\133\173\100\054\303\251" r,`,
      `"${cwd}/listed/" r,`,
      `"${cwd}/lock" krw,`,
      '"/dev/null" w,',
      '"/proc/[0-9]*/status" r,',
      '"/tmp/**" w,',
      '"/usr/bin/cat" mrix,',
      '"/usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2" mr,',
    ]),
  );
});
