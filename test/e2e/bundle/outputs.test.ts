import { hash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { bundleAsUser } from '../../support/privileges.js';
import { scratch, writeTree } from '../../support/scratch.js';

const dinkerConfig = (ref) =>
  JSON.stringify({ arch: 'amd64', os: 'linux', files: [{ source: 'notes' }], dests: [{ ref }] });
const FILES = {
  server: { text: readFileSync('/usr/bin/true'), mode: 0o755 },
  start: '#!/bin/sh\n',
  'main.py': 'print(1)\n',
  notes: 'mine',
  'data/settings.json': '{}',
  link: { link: 'server' },
  Dockerfile: 'FROM scratch\nCOPY . /\n',
  'edited.df': '# Written by elfbundle.\nFROM scratch\nCOPY . /\nCOPY extra /extra\n',
  'self.json': dinkerConfig('oci-archive:self.json'),
  'listed.json': dinkerConfig('oci-archive:notes'),
};
const contentsOf = (at) =>
  readdirSync(at, { recursive: true, withFileTypes: true }).map((each) =>
    each.isFile() ? hash('sha1', readFileSync(`${each.parentPath}/${each.name}`)) : each.name,
  );

async function expectRefusal(at, line, message) {
  const before = contentsOf(at);
  const { exitCode, stderr } = await tryBundle(line.split(' '), { cwd: at });
  expect([exitCode > 0, stderr, contentsOf(at)]).toEqual([true, expect.stringContaining(message), before]);
}

describe("nothing of the user's is replaced", () => {
  test.each([
    ['--sbom ./server true out', 'it would replace a program\nhint: --sbom takes the name of a file'],
    ['--seccomp start true out', 'it would replace a program'],
    ['--report main.py true out', 'it would replace a program'],
    ['true tar:link', 'it would replace a program'],
    ['true out --dockerfile Dockerfile', 'it would replace a Dockerfile of yours'],
    ['true out --dockerfile edited.df', 'it would replace a Dockerfile of yours'],
    ['true out --add notes /notes --report notes', 'notes, which is being bundled'],
    ['true out -i data --report data/settings.json', 'settings.json, which is being bundled'],
    ['true out --trace notes --save-trace notes', 'it would replace the input --trace notes'],
    ['true out --report a.json --sbom data/../a.json', 'they overlap'],
    ['true tar:a --report a', 'they overlap'],
    ['true tar:- --report /dev/stdout', 'they overlap'],
    ['true oci:image --report image/index.json', 'they overlap'],
    ['true out --report out/usr/bin/true', "it would replace the image's own /usr/bin/true"],
    ['dockerize --output-oci server /usr/bin/true', 'it would replace a program'],
    ['dockerize -n -a notes /notes --sbom notes /usr/bin/true', 'which is being bundled'],
    ['dinker self.json', 'it would replace the input self.json'],
    ['dinker listed.json', 'which is being bundled'],
  ])('%s', (line, message) => expectRefusal(writeTree(scratch(), FILES), line, message));

  test('nor an image that is being read', async () => {
    const at = scratch();
    await bundle(['true', 'oci-archive:a'], { cwd: at });
    for (const start of ['slim --static', 'merge', 'true --from'])
      await expectRefusal(at, `${start} oci-archive:a oci-archive:./a`, 'it would replace the input');
  });
});

test.each([
  'true oci-archive:a.tar --add . /app --sbom sbom.json --report report.json --to oci:layout',
  'dockerize -a . /app --output-oci a.tar /usr/bin/true',
])('a second run replaces its own outputs, and does not sweep them up: %s', async (line) => {
  const at = writeTree(scratch(), { notes: 'mine' });
  await bundle(line.split(' '), { cwd: at });
  const first = readFileSync(`${at}/a.tar`);
  await bundle(line.split(' '), { cwd: at });
  expect(readFileSync(`${at}/a.tar`).equals(first)).toBe(true);
});

test('our own Dockerfile is replaced, and a saved trace can grow', async () => {
  const at = scratch();
  await bundle('true one --chown 7 /usr --dockerfile Dockerfile --save-trace t.json'.split(' '), { cwd: at });
  await bundle('echo two --dockerfile Dockerfile --trace t.json --save-trace t.json'.split(' '), { cwd: at });
  expect(readFileSync(`${at}/Dockerfile`, 'utf8')).toContain('echo');
  expect(readFileSync(`${at}/t.json`, 'utf8')).toContain('/usr/bin/true');
});

test('~ is the home folder where no shell expands it', async () => {
  const at = writeTree(scratch(), { home: null });
  await bundle(['true', 'oci-archive:~/a.tar', '--report=~/r.json'], { cwd: at, env: { HOME: `${at}/home` } });
  expect([readdirSync(at), readdirSync(`${at}/home`)]).toEqual([['home'], ['a.tar', 'r.json']]);
});

test("a read-only top folder reaches an ordinary user's existing output", async () => {
  const at = writeTree(scratch(), { 'data/file': 'x', 'home/out': null });
  await execa('sh', ['-c', 'chmod 555 data && chmod -R 777 home'], { cwd: at });
  const { exitCode } = await bundleAsUser(['true', 'home/out', '--add', 'data', '/data'], { cwd: at });
  expect([exitCode, (await execa('stat', ['-c', '%a', `${at}/home/out/data`])).stdout]).toEqual([0, '555']);
});

test('running out of descriptors is a clear error, and leaves nothing behind', async () => {
  const at = writeTree(scratch(), { tmp: null });
  const options = { cwd: at, reject: false, env: { TMPDIR: `${at}/tmp` } };
  const failures = [];
  for (let limit = 18; !existsSync(`${at}/out`); limit++) {
    const command = [process.execPath, CLI, 'jq', 'out', '--to', 'oci-archive:a', '--strip', '--test-command', 'true'];
    const { exitCode, stderr } = await execa('prlimit', [`--nofile=${limit}`, ...command], options);
    expect(readdirSync(at, { recursive: exitCode !== 0 }).sort()).toEqual(
      exitCode === 0 ? ['a', 'out', 'tmp'] : ['tmp'],
    );
    if (/^error: /m.test(stderr)) failures.push(stderr);
  }
  expect(failures.length).toBeGreaterThan(0);
  for (const stderr of failures) expect(stderr).toMatch(/too many open files\nhint: raise the limit/);
});
