import { generateKeyPairSync } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { execaSync } from 'execa';
import { split } from 'shlex';
import { describe, expect, test } from 'vitest';
import { CLI, planOf, tryBundle } from '../../support/cli.js';
import { scratch, writeTree } from '../../support/scratch.js';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
const pkcs12 = execaSync('openssl', ['pkcs12', '-export', '-nocerts', '-passout', 'pass:'], {
  input: pem,
  encoding: 'buffer',
  stripFinalNewline: false,
}).stdout;

const SECRETS = {
  '.ssh/id_ed25519': 'key',
  '.aws/credentials': 'key',
  '.docker/config.json': '{}',
  '.npmrc': '_authToken=wren-9',
  '.git-credentials': 'token',
  '.netrc': 'token',
  'etc/shadow': 'root:*:',
  'etc/sudoers.d/me': 'me ALL',
  'app/.env': 'A=1',
  'app/.envrc': 'export A=1',
  'app/kubeconfig': 'users:\n- user:\n    token: abc',
  'app/store.p12': { text: pkcs12 },
  '.m2/settings.xml': '<password>word</password>',
  'app/.env.production': 'A=1',
  'app/.git/config': 'url = https://me:token@example.test/x',
  'app/notes.txt': `see\n${pem}`,
  'app/account.json': JSON.stringify({ private_key: pem }),
  'app/key.bin': { text: privateKey.export({ type: 'pkcs1', format: 'der' }) },
  'app/locked': privateKey.export({ type: 'pkcs1', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'word' }),
};
const HARMLESS = {
  'app/.m2/settings.xml': '<mirrors/>',
  'app/.env.example': 'A=',
  'app/public.pem': publicKey.export({ type: 'spki', format: 'pem' }),
  'app/parser.py': 'HEADER = "-----BEGIN PRIVATE KEY-----"',
  'venv/.env/bin/activate': 'x',
};
const home = () => writeTree(scratch(), { ...SECRETS, ...HARMLESS });
const filesBelow = ({ files }, folder) =>
  files
    .filter(({ path, type }) => type !== 'directory' && path.startsWith(`${folder}/`))
    .map(({ path }) => path.slice(folder.length + 1))
    .sort();

test.each([
  ['a folder', (at) => [at, '-i', at]],
  ['a glob', (at) => [at, '-i', `${at}/**/*`]],
  ['--add', (at) => ['/home', '--add', at, '/home']],
])('what %s sweeps up is left out with a warning', async (_, callFor) => {
  const [folder, ...args] = callFor(home());
  const { report } = await planOf(['true', ...args]);
  expect(filesBelow(report, folder)).toEqual(Object.keys(HARMLESS).sort());
  expect(report.warnings).toContainEqual(expect.stringMatching(/left out .*notes.txt, which holds a private key/));
});

test('a link does not bring one in', async () => {
  const at = writeTree(home(), { 'www/key': { link: '../.ssh/id_ed25519' }, 'www/ssh': { link: '../.ssh' } });
  writeTree(at, { 'www/.env': { link: '../live' }, live: 'A=1' });
  expect(filesBelow((await planOf(['true', '-i', `${at}/www`])).report, at)).toEqual([]);
});

test('a trace does not bring one in', async () => {
  const at = home();
  const { report } = await planOf(['cat', '--dynamic-arg', `${at}/.netrc`, '--dynamic-arg', `${at}/app/public.pem`]);
  expect(filesBelow(report, at)).toEqual(['app/public.pem']);
});

test.each([[['-i', '/etc/shadow']], [['--add', '/etc/shadow', '/x']]])(
  'one that is named is an error: %j',
  async (args) => {
    const { exitCode, stderr } = await tryBundle(['true', scratch(), ...args]);
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/cannot bundle \/etc\/shadow.*\n.*--allow-sensitive/),
    ]);
  },
);

test('what may be needed comes, with a warning', async () => {
  const at = writeTree(scratch(), { 'live.env': 'DB_PASSWORD=wren-9' });
  const { report } = await planOf(['true', '-i', `${at}/live.env`]);
  expect(filesBelow(report, at)).toEqual(['live.env']);
  expect(report.warnings).toEqual([expect.stringMatching(/^kept .*live.env, which may hold environment secrets/)]);
});

test.each([
  ['its path', (at) => [at, '-i', at, '--allow-sensitive-path', `${at}/.ssh/known_hosts`]],
  ['a relative path', (at) => [at, '-i', at, '--allow-sensitive-path', './.ssh/known_hosts']],
  ['a pattern', (at) => [at, '-i', at, '--allow-sensitive-path', '*/known_*']],
  ['its path in the image', (at) => ['/me', '--add', at, '/me', '--allow-sensitive-path', '/me/.ssh/known_hosts']],
])('--allow-sensitive-path lets one file in by %s', async (_, callFor) => {
  const at = writeTree(scratch(), { '.ssh/known_hosts': 'host', '.ssh/id_rsa': 'key', '.netrc': 'word' });
  const [folder, ...args] = callFor(at);
  expect(filesBelow((await planOf(['true', ...args], { cwd: at })).report, folder)).toEqual(['.ssh/known_hosts']);
});

test('the flag that the error offers can be pasted, whatever the path holds', async () => {
  const at = writeTree(scratch(), { 'my [app] $x/.netrc': 'word' });
  const args = ['true', '--add', `${at}/my [app] $x/.netrc`, '/me/login'];
  const { stderr } = await tryBundle([...args, `${at}/out`]);
  const flag = split(/--allow-sensitive-path .*/.exec(stderr)[0]);
  expect(filesBelow((await planOf([...args, ...flag])).report, '/me')).toEqual(['login']);
});

describe('a version-control folder', () => {
  const hook = { text: '#!/bin/sh\n', mode: 0o755 };
  const project = () => writeTree(scratch(), { '.git/HEAD': 'ref', '.git/hook': hook, 'lib/.hg/HEAD': 'x', HEAD: 'x' });

  test.each([
    ['a folder', (at) => [at, '-i', at]],
    ['a glob', (at) => [at, '-i', `${at}/**/HEAD`]],
    ['--add', (at) => ['/app', '--add', at, '/app']],
  ])('that %s sweeps up stays out, and brings nothing', async (_, callFor) => {
    const [folder, ...args] = callFor(project());
    const { report, files } = await planOf(['true', ...args]);
    expect([filesBelow(report, folder), files.has('/usr/bin/dash')]).toEqual([['HEAD'], false]);
    expect(report.warnings).toEqual(['git', 'hg'].map((name) => expect.stringMatching(`^left out .*/.${name}, `)));
  });

  test.each([
    [
      ['-i', '.git'],
      ['.git/HEAD', '.git/hook'],
    ],
    [['-i', '.git/H*'], ['.git/HEAD']],
    [['--dynamic-arg', '.git/HEAD'], ['.git/HEAD']],
  ])('comes when it is asked for: %j', async (args, expected) => {
    const at = project();
    expect(filesBelow((await planOf(['cat', ...args], { cwd: at })).report, at)).toEqual(expected);
  });
});

test('a secret that a build step has mounted stays out, wherever it is', async () => {
  const at = writeTree(scratch(), { memory: null, 'app/settings.ini': '', 'app/main': 'x' });
  const script = `mount -t tmpfs none memory && echo word >memory/id && chmod 400 memory/id &&
    mount --bind -o ro memory/id app/settings.ini && umount memory && exec "$@"`;
  const command = [process.execPath, CLI, 'true', 'out', '--add', 'app', '/app'];
  const { stderr } = execaSync('unshare', ['-m', 'sh', '-c', script, 'sh', ...command], { cwd: at });
  expect(stderr).toContain(`left out ${at}/app/settings.ini, which holds a mounted secret`);
  expect(readdirSync(`${at}/out/app`)).toEqual(['main']);
});

test('--allow-sensitive lets them all in', async () => {
  const at = home();
  const { report } = await planOf(['true', '-i', at, '--allow-sensitive']);
  expect(filesBelow(report, at)).toEqual(Object.keys({ ...SECRETS, ...HARMLESS }).sort());
});
