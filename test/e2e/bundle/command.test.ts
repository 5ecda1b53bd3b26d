import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle, planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { scratch, writeTree } from '../../support/scratch.js';

const env = { PATH: '/usr/sbin:/usr/bin' };
const script = (text) => ({ text: `#!/bin/sh\n${text}\n`, mode: 0o755 });

async function configOf(args, options = {}) {
  const image = `oci:${scratch()}/image:1`;
  await bundle([...args, '--compression=none', image], { env, ...options });
  return JSON.parse((await execa('skopeo', ['inspect', '--config', image])).stdout).config;
}

test('with no input, the command is the input, and no entrypoint is put in front of it', async () => {
  const out = `${scratch()}/out`;
  const { stderr } = await bundle(['--cmd', 'jq -n 1+1', '--test-stdout=2', out], { env });
  expect(stderr).not.toMatch(/warning|final stage/);
  expect((await runIn(out, ['jq', '-n', '1+1'])).stdout).toBe('2');
  expect(await configOf(['--cmd', 'jq -n 1+1'])).toEqual({ Cmd: ['jq', '-n', '1+1'], Env: [expect.any(String)] });
});

test('a command that repeats the input is not given to it as arguments', async () => {
  expect((await configOf(['jq', '--cmd', '/usr/bin/jq -n 1'])).Entrypoint).toBeUndefined();
  expect((await configOf(['jq', '--cmd', '-n 1'])).Entrypoint).toEqual(['/usr/bin/jq']);
});

test('the command can be traced', async () => {
  const { files } = await planOf(['--cmd', 'cat /etc/debian_version', '--dynamic', '--without=package-db'], { env });
  expect(files.get('/etc/debian_version').reason).toMatch(/^trace/);
});

test('a command that is nowhere is refused if it is all there is, and draws a warning otherwise', async () => {
  const out = `${scratch()}/out`;
  const alone = await tryBundle(['--cmd', 'no-such-server --port 80', out], { env });
  expect(alone.exitCode).toBe(1);
  expect(alone.stderr).toContain('cannot bundle the command no-such-server: there is no such program');
  const { stderr } = await bundle(['jq', '--entrypoint', '/mounted/server', out], { env });
  expect(stderr).toContain("warning: the image's command runs /mounted/server, which is not a program in the image");
});

test('a working folder and a PATH that the command relies on go into the config, or are printed for a folder', async () => {
  const cwd = writeTree(scratch(), { 'tools/serve': script('echo up') });
  expect((await configOf(['--cmd', './tools/serve'], { cwd })).WorkingDir).toBe(cwd);
  const { stderr } = await bundle(['--cmd', './tools/serve', `${scratch()}/out`], { cwd, env });
  expect(stderr).toContain(`hint: the final stage needs these lines: WORKDIR ${cwd}`);

  const dockerfile = `${scratch()}/Dockerfile`;
  await bundle(['--cmd=serve', '--dockerfile', dockerfile, `${scratch()}/out`], { env: { PATH: `${cwd}/tools:/bin` } });
  expect(readFileSync(dockerfile, 'utf8')).toContain(`ENV PATH="${cwd}/tools:/usr/local/sbin:`);
});

test("the image's PATH is searched before ours", async () => {
  const folder = writeTree(scratch(), { jq: script('echo mine') });
  const { files } = await planOf(['--cmd=jq', `--env=PATH=${folder}:/usr/bin`], { env });
  expect([files.has(`${folder}/jq`), files.has('/usr/bin/jq')]).toEqual([true, false]);
});

test("a version manager's shim gives way to the chosen program, or is refused with the candidates", async () => {
  const manager = writeTree(scratch(), {
    'shims/tool': script('exec manager exec tool'),
    'installs/tool/1.0/bin/tool': script('echo one'),
    'installs/tool/2.0/bin/tool': script('echo two'),
  });
  const [out, options] = [`${scratch()}/out`, { env: { PATH: `${manager}/shims:/usr/bin` } }];
  const { stderr } = await tryBundle(['tool', out], options);
  expect(stderr).toMatch(/it is a version manager's shim\n.*installs\/tool\/1\.0\/bin\/tool/);

  await bundle(['tool', out], { ...options, cwd: writeTree(scratch(), { '.tool-versions': 'tool 2.0\n' }) });
  expect((await runIn(out, [`${manager}/shims/tool`])).stdout).toBe('two');
});
