import { chownSync, readdirSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle, tryBundle } from '../../support/cli.js';
import { configOf, privateEngine } from '../../support/images.js';
import { scratch, writeTree } from '../../support/scratch.js';

const AWKWARD = `a "b" 'c' $HOME \${X:-y} \\n # <<EOF \`id\` é\\`;

/** Builds `out` in `cwd`, and returns the config and a way to run commands in the result. */
async function build(cwd) {
  const env = privateEngine();
  const buildah = (...args) => execa('buildah', args, { cwd, env });
  await buildah('bud', '--format', 'docker', '-t', 'built', '-f', `${cwd}/Dockerfile`, 'out');
  const { Docker } = JSON.parse((await buildah('inspect', '--type', 'image', 'built')).stdout);
  const { stdout: container } = await buildah('from', '--pull-never', 'built');
  return { config: Docker.config, run: (...command) => buildah('run', container, '--', ...command) };
}

test('buildah makes the same config of our Dockerfile as we write ourselves, and runs it', async () => {
  const cwd = scratch();
  const options = {
    entrypoint: JSON.stringify(['/usr/bin/jq', '-n', '--arg', 'x', AWKWARD]),
    cmd: '\'$x\' "two words"',
    env: `GREETING=${AWKWARD}`,
    label: `my label=${AWKWARD}`,
    workdir: '/work $dir',
    volume: '/my $data',
    user: '65532:65532',
    expose: '7000-7001/udp',
    'stop-signal': 'SIGQUIT',
    healthcheck: '/usr/bin/jq -n true',
  };
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]);
  await bundle(['jq', 'out', '--dockerfile', 'Dockerfile', '--to', 'oci:layout', ...flags], { cwd });

  const { config: ours } = await configOf(`oci:${cwd}/layout`);
  expect(ours).toMatchObject({ Cmd: ['$x', 'two words'], Labels: { 'my label': AWKWARD }, WorkingDir: '/work $dir' });
  const { config, run } = await build(cwd);
  expect(config).toMatchObject(ours);
  expect(Object.keys(ours)).toHaveLength(Object.keys(options).length);
  expect((await run('/usr/bin/jq', '-nr', 'env.GREETING')).stdout).toBe(AWKWARD);
});

test('with --from, the Dockerfile builds on that base', async () => {
  const cwd = scratch();
  await bundle(['sed', 'oci-archive:base.tar', '--env', 'FROM_BASE=yes', '--cmd', 'old'], { cwd });
  await bundle(['jq', 'out', '--dockerfile', 'Dockerfile', '--from', 'oci-archive:base.tar'], { cwd });
  const { config, run } = await build(cwd);
  expect([config.Entrypoint, config.Cmd]).toEqual([['/usr/bin/jq'], []]);
  expect((await run('jq', '-nr', 'env.FROM_BASE')).stdout).toBe('yes');
});

test('what COPY would change is said', async () => {
  const cwd = writeTree(scratch(), { 'files/.dockerignore': '*', 'files/two\nlines': '' });
  chownSync(`${cwd}/files/two\nlines`, 7, 7);
  const { stderr } = await bundle(['--add', 'files', '/', 'out', '--dockerfile', 'Dockerfile'], { cwd });
  expect(stderr).toContain('has a .dockerignore');
  expect(stderr).toContain('cannot keep the owner of /two');
});

test('buildah keeps owners too', async () => {
  const cwd = scratch();
  const flags = ['--user', '1000', '--volume', '/data', '--chown', '7:8', '/usr/bin/stat'];
  await bundle(['stat', 'out', '--dockerfile', 'Dockerfile', ...flags], { cwd });
  const { run } = await build(cwd);
  const { stdout } = await run('stat', '--format=%u:%g %a', '/home/user1000', '/usr/bin/stat', '/home');
  expect(stdout.split('\n')).toEqual(['1000:1000 700', '7:8 755', '0:0 755']);
});

test.each([
  ['--env', 'A=1\nRUN evil', 'ENV A holds a line break'],
  ['--label', `a=${'x'.repeat(70_000)}`, 'LABEL a is longer than'],
])('what a Dockerfile cannot say in %s is refused', async (flag, value, message) => {
  const cwd = scratch();
  const { exitCode, stderr } = await tryBundle(['true', 'out', '--dockerfile', 'Dockerfile', flag, value], { cwd });
  expect([exitCode, readdirSync(cwd)]).toEqual([2, []]);
  expect(stderr).toContain(message);
});
