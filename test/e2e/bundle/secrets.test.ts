import { generateKeyPairSync } from 'node:crypto';
import { execaSync } from 'execa';
import { expect, test } from 'vitest';
import { planOf, tryBundle } from '../../support/cli.js';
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
  '.npmrc': 'token',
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

test('--allow-sensitive lets them all in', async () => {
  const at = home();
  const { report } = await planOf(['true', '-i', at, '--allow-sensitive']);
  expect(filesBelow(report, at)).toEqual(Object.keys({ ...SECRETS, ...HARMLESS }).sort());
});
