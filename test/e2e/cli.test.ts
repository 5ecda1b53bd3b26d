import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle, CLI, PROJECT, tryBundle } from '../support/cli.js';
import { runIn } from '../support/container.js';
import { scratch, writeTree } from '../support/scratch.js';

test.each([
  [[], 'name a program and then the output'],
  [['jq'], 'name a program and then the output'],
  [['jq', 'out', '--instal-to', '/x'], 'did you mean --install-to?'],
  [['jq', 'out', '--include'], '--include needs GLOB'],
  [['jq', 'out', '--max-size', 'big'], 'a size such as'],
  [['jq', 'out', '--log-level', 'loud'], 'one of off, error, warn, info, debug'],
  [['', 'out'], '$(which NAME)'],
  [['jq', 'sed', 'out', '-r', '/app'], '--install-to /app/'],
])('%j is a wrong call', async (args, message) => {
  const { exitCode, stdout, stderr } = await tryBundle(args, { cwd: scratch() });
  expect([exitCode, stdout, stderr]).toEqual([2, '', expect.stringContaining(message)]);
});

test('--version and a grouped --help that opens with examples', async () => {
  const { version } = JSON.parse(readFileSync(`${PROJECT}/package.json`, 'utf8'));
  expect((await bundle(['-V'])).stdout).toBe(`elfbundle ${version}`);
  expect((await bundle(['--help'])).stdout).toMatch(
    /^.*\n\nExamples:\n {2}bundle [\s\S]*Commands:\n.*inspect[\s\S]*Content:[\s\S]*-i, --include GLOB/,
  );
  expect((await bundle(['inspect', '-h'])).stdout).toMatch(/Usage: bundle inspect.*--require LIST/s);
});

test("a link named magicpak takes magicpak's options", async () => {
  const at = scratch();
  symlinkSync(CLI, `${at}/magicpak`);
  const args = ['/usr/bin/jq', 'out', '-r/bin/', '--log-level', 'Off', '--cc', 'gcc', '--experimental-noload-resolver'];
  expect((await execa(`${at}/magicpak`, args, { cwd: at, all: true })).all).toBe('');
  expect((await runIn(`${at}/out`, ['/bin/jq', '-n', '1'])).stdout).toBe('1');
});

test('./inspect names a file', async () => {
  const at = scratch();
  cpSync('/usr/bin/true', `${at}/inspect`);
  expect((await bundle(['./inspect', 'out', '--dry-run'], { cwd: at })).stdout).toContain(`${at}/inspect  (input)`);
});

test('a stack trace shows only at the debug level', async () => {
  const stderrAt = async (level) => (await tryBundle(['/nonexistent', 'out', '--log-level', level])).stderr;
  expect(await stderrAt('info')).not.toContain('    at ');
  expect(await stderrAt('debug')).toContain('    at ');
});

test("a file's name cannot steer the terminal", async () => {
  const at = writeTree(scratch(), { '\x1b[2Jx': '' });
  expect((await bundle(['true', '-i', at, '/nonexistent', '--dry-run'])).stdout).toContain('/\\x1b[2Jx');
});

test.each([
  [{}, true],
  [{ NO_COLOR: '1' }, false],
])('on a terminal with %j, colour is %s', async (env, isColoured) => {
  const { stdout } = await execa('script', ['-qec', `${CLI} /nonexistent out`, '/dev/null'], {
    env: { PATH: process.env.PATH, TERM: 'xterm', ...env },
    extendEnv: false,
    reject: false,
  });
  expect(stdout).toContain(isColoured ? '\x1b[1;31merror:' : 'error: cannot');
});

test('a reader that stops early is no failure', async () => {
  const { stderr } = await execa('bash', ['-o', 'pipefail', '-c', '"$0" inspect ffmpeg --json | head -1', CLI]);
  expect(stderr).not.toContain('error');
});

test.each([
  ['insp', 'inspect'],
  ['jq --allow-m', '--allow-missing'],
  ['inspect --req', '--require'],
  ['--log-level d', 'debug'],
])('bash completes "bundle %s"', async (line, completed) => {
  const bin = scratch();
  symlinkSync(CLI, `${bin}/bundle`);
  const script = `source <(bundle completion bash)
    COMP_WORDS=(bundle ${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    $(complete -p bundle | sed 's/.*-F //; s/ .*//'); echo "\${COMPREPLY[@]}"`;
  expect((await execa('bash', ['-c', script], { env: { PATH: `${bin}:${process.env.PATH}` } })).stdout).toBe(completed);
});
