import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { parseMemoryMounts } from '../../../src/plan/credentials/mounts.js';
import { recognise } from '../../../src/plan/credentials/recognise.js';
import { hostFile } from '../../../src/root/host-root.js';
import { newDirectory, newFile } from '../../../src/root/root.js';
import { scratch, writeTree } from '../../support/scratch.js';

const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
const base64 = (text) => Buffer.from(text).toString('base64');
const token = `ghp_${'aB3d'.repeat(9)}`;
const kubeconfig = (user) => `apiVersion: v1\nclusters: []\nkind: Config\nusers:\n- name: a\n  user:\n    ${user}\n`;

function verdictOn(path, node, mounts = new Map()) {
  const found = recognise({ path, node }, mounts);
  return found ? (found.isSure ? 'surely' : 'perhaps') : 'no';
}

test.each([
  ['surely', '/app/.env', 'PORT=80\nDB_PASSWORD=wren-9\n'],
  ['surely', '/app/.env', 'password=1\n'],
  ['surely', '/app/.env', 'API_KEY=changeme\nSIGNER=9f8e7d6c5b4a39281706f5e4\n'],
  ['surely', '/app/.npmrc', '//npm.test/:_authToken=wren-9\r\n'],
  ['surely', '/app/.npmrc', '_auth = d3Jlbjo5'],
  ['surely', '/app/.npmrc', Buffer.from('\ufeff_authToken=wren-9\r\n', 'utf16le')],
  ['surely', '/app/.yarnrc.yml', 'npmScopes:\n  a:\n    npmAuthToken: "wren-9"\n'],
  ['surely', '/app/cluster.yaml', kubeconfig(`client-key-data: ${base64(pem)}`)],
  ['surely', '/root/.kube/staging', 'users:\n- user:\n    token: wren-9\n'],
  ['surely', '/app/aws', '\ufeff[default]\naws_access_key_id = A\naws_secret_access_key = wren/9\n'],
  ['surely', '/app/pull.json', '{"auths":{"r.test":{"auth":"d3Jlbjo5"}}}'],
  ['surely', '/app/state', '{"version": 4,\n "terraform_version": "1.9.0", "x": {"admin_password": "wren-9"}}'],
  ['surely', '/backup/users', 'bin:*:19000:0:99999:7:::\nme:$y$j9T$salt$hash:19000:0:99999:7:::\n'],
  ['surely', '/app/login', 'machine a.test\n  login me\n  password wren-9\n'],
  ['surely', '/etc/mysql/debian.cnf', '[client]\npassword = wren-9\n'],
  ['surely', '/app/.git/modules/a/config', `[remote "o"]\n\turl = https://${token}@a.test/a\n`],

  ['perhaps', '/app/live.env', 'export SMTP_PASS="wren 9" # the relay\n'],
  ['perhaps', '/app/.env_live', 'DATABASE_URL=postgres://me:wren-9@db/app\n'],
  ['perhaps', '/app/.env.example', `GITHUB=${token}\n`],
  ['perhaps', '/srv/.htpasswd', 'me:rl0uE2UEnzpWQ\n'],
  ['perhaps', '/srv/users', 'me:$apr1$saltsalt$0123456789abcdefghijkl\n'],
  ['perhaps', '/app/db.yaml', 'apiVersion: v1\nkind: Secret\ndata:\n  url: d3Jlbjo5\n'],
  ['perhaps', '/app/values.yaml', `tls:\n  key: ${base64(pem)}\n`],
  ['perhaps', '/app/Key.java', pem.replace(/.+/g, '    "$&\\n" +')],
  ['perhaps', '/etc/pip.conf', '[global]\nextra-index-url = https://me:wren-9@py.test/\n'],
  ['perhaps', '/app/config/database.yml', 'production:\n  password: wren-9\n'],
  ['perhaps', '/app/appsettings.json', '{"ConnectionStrings":{"Db":"Host=db;Password=wren-9"}}'],
  ['perhaps', '/app/deploy.sh', `curl -u ${token} a.test`],
  ['perhaps', '/app/store', Buffer.from('feedfeed00000002060a2b060104012a02110101', 'hex')],

  ['no', '/app/.env.staging.template', 'DB_PASSWORD=wren-9\n'],
  ['no', '/app/.env', '# Fill these in.\nAPI_KEY=\nDB_PASSWORD=<password>\nPORT=8080\n'],
  ['no', '/app/.env.live', 'TOKEN=$CI_TOKEN\nSECRET="your-secret-here"\n'],
  ['no', '/app/colours.env', 'COLOUR=red\nPASSWORD_FILE=/run/secrets/db\n'],
  ['no', '/app/.npmrc', 'registry=https://npm.test/\nalways-auth=true\n; _authToken=wren-9\n'],
  ['no', '/app/.npmrc', `//npm.test/:_authToken=\${NPM_TOKEN}\n`],
  ['no', '/root/.m2/settings.xml', `<password>\${env.PASSWORD}</password>`],
  ['no', '/app/kind.yaml', kubeconfig('token: REDACTED')],
  ['no', '/app/README.md', `Write this:\n\n${kubeconfig('token: wren-9')}`],
  ['no', '/app/chart.yaml', 'kind: Secret\ndata:\n  url: {{ .Values.url }}\n'],
  ['no', '/app/ca.yaml', `ca: ${base64(publicKey.export({ type: 'spki', format: 'pem' }))}\n`],
  ['no', '/app/config/database.yml', 'production:\n  password: <%= ENV["PASSWORD"] %>\n'],
  ['no', '/etc/mysql/debian.cnf', '[client]\nuser = root\npassword =\n'],
  ['no', '/app/notes', `A token looks like ghp_${'x'.repeat(36)}.`],
  ['no', '/app/cacerts', Buffer.from('feedfeed0000000200000002', 'hex')],
])('%s: %s (%#)', (verdict, path, content) => {
  expect(verdictOn(path, newFile(content))).toBe(verdict);
});

test('a folder called .env is a virtual environment', () => {
  expect(verdictOn('/app/.env', newDirectory())).toBe('no');
});

test.each([
  ['surely', '/q4kz0v1m8e2r7t5y9u3i6o0pa', 'ro,nosuid', 'tmpfs', 0o644],
  ['surely', '/secret', 'ro', 'tmpfs', 0o400],
  ['perhaps', '/mine', 'ro', 'tmpfs', 0o644],
  ['no', '/mine', 'rw', 'tmpfs', 0o400],
  ['no', '/home/me/mine', 'ro', 'ext4', 0o400],
])('%s a secret: a mount of %s, %s, from %s', (verdict, part, options, type, mode) => {
  const folder = writeTree(scratch(), { 'a file': { text: 'wren-9', mode } });
  const mounts = parseMemoryMounts(`9 8 0:50 ${part} ${folder}/a\\040file ${options} shared:1 - ${type} none rw\n`);
  expect(verdictOn('/a file', hostFile(`${folder}/a file`), mounts)).toBe(verdict);
});
