import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { runJob } from '../../../../src/core/job.js';
import { parseImageName } from '../../../../src/image/name.js';
import { parseChallenge } from '../../../../src/image/transports/registry/auth.js';
import { findCredentials } from '../../../../src/image/transports/registry/credentials.js';
import { ping } from '../../../../src/image/transports/registry/ping.js';
import { proxyFor } from '../../../../src/image/transports/registry/proxy.js';
import { followingRedirects } from '../../../../src/image/transports/registry/redirect.js';
import { AUTH, homeWith, LOGIN } from '../../../support/registry.js';
import { writeTree } from '../../../support/scratch.js';

afterEach(() => vi.unstubAllEnvs());

function credentialsFor(image, config, files = {}) {
  const env = homeWith(config);
  writeTree(env.HOME, files);
  for (const [name, value] of Object.entries({ ...env, PATH: `${env.HOME}:/usr/bin:/bin` })) vi.stubEnv(name, value);
  return runJob({}, async (job) => ({ ...(await findCredentials(job, parseImageName(image))), said: job.warnings }));
}

/** A sender that opens no connection. */
function fakeSender(answer) {
  const asked = [];
  const send = async ({ url }) => {
    asked.push(url.href);
    return { url, status: 200, headers: {}, body: { resume() {} }, ...answer(url) };
  };
  return { asked, send };
}

test('a challenge may hold commas and quotes, and a token is preferred', () => {
  const { scheme, parameters } = parseChallenge('Basic realm="a", BEARER Realm="x\\"y",scope="r:a:pull,push",b=c');
  expect([scheme, Object.fromEntries(parameters)]).toEqual([
    'bearer',
    { realm: 'x"y', scope: 'r:a:pull,push', b: 'c' },
  ]);
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom('Basic', 'Bearer', ' ', '=', '"', '\\', ',', 'a') }), (header) => {
      expect([undefined, 'basic', 'bearer']).toContain(parseChallenge(header)?.scheme);
    }),
  );
});

test.each([
  ['https://a.example.test', 'example.test', false],
  ['https://a.example.test', '.example.test, other', false],
  ['https://notexample.test', 'example.test', true],
  ['https://example.test:5000', 'example.test:443', true],
  ['https://192.0.2.7', '192.0.2.0/24', false],
  ['https://192.0.2.7', '192.0.2.0/99', true],
  ['https://example.test', '*', false],
  ['https://127.0.0.1:5000', '', false],
])('%s with NO_PROXY=%s is proxied: %s', (url, exceptions, isProxied) => {
  const proxy = proxyFor(new URL(url), { https_proxy: 'proxy.test:3128', NO_PROXY: exceptions });
  expect(proxy?.href).toBe(isProxied ? 'http://proxy.test:3128/' : undefined);
});

test('plain HTTP is tried only on loopback or when allowed', async () => {
  const { asked, send } = fakeSender((url) => {
    if (url.protocol === 'https:') throw new Error('wrong version number');
  });
  await expect(ping(send, 'registry.test', false)).rejects.toThrow('wrong version number');
  expect(asked).toEqual(['https://registry.test/v2/']);
  expect(await ping(send, 'registry.test', true)).toBe('http://registry.test');
  expect(await ping(send, 'localhost:5000', false)).toBe('http://localhost:5000');
});

test("Docker Hub's short names lead to its real host and its old login key", async () => {
  expect(await ping(fakeSender(() => {}).send, parseImageName('alpine').host, false)).toMatch(/registry-1\.docker/);
  const found = await credentialsFor('alpine', { auths: { 'https://index.docker.io/v1/': { auth: AUTH } } });
  expect(found.login).toEqual(LOGIN);
});

test('a redirect neither drops to plain HTTP nor goes on for ever', async () => {
  const follow = (location) => {
    const { send } = fakeSender(() => ({ status: 307, headers: { location } }));
    return followingRedirects(send, () => false)({ method: 'GET', url: new URL('https://registry.test/') });
  };
  await expect(follow('http://store.test/blob?signature=x')).rejects.toThrow('http://store.test/blob, which is not');
  await expect(follow('/again')).rejects.toThrow('more than 10 times');
});

test('the longest matching key wins, and a host that only begins the same is no match', async () => {
  const auths = { 'r.test': { username: 'host' }, 'r.test/team': { username: 'team' }, 'r.tes': { username: 'no' } };
  const userFor = async (image) => (await credentialsFor(image, { auths })).login?.username;
  expect(await userFor('r.test/team/app')).toBe('team');
  expect(await userFor('r.test/teammate')).toBe('host');
  expect(await userFor('r.test:5000/app')).toBeUndefined();
});

test("podman's auth.json and credential helpers are asked", async () => {
  const podman = { 'containers/auth.json': JSON.stringify({ auths: { 'r.test': { auth: AUTH } } }) };
  expect((await credentialsFor('r.test/a', { auths: {} }, podman)).login).toEqual(LOGIN);

  const helper = (script) => ({ 'docker-credential-x': { text: `#!/bin/sh\n${script}\n`, mode: 0o755 } });
  const answers = helper('printf \'{"Username":"%s","Secret":"s"}\' "$1 $(cat)"');
  const { login } = await credentialsFor('r.test/a', { credHelpers: { 'r.test': 'x' } }, answers);
  expect(login).toEqual({ username: 'get r.test', password: 's' });
  const knowsNone = helper('echo credentials not found in native keychain; exit 1');
  expect((await credentialsFor('r.test/a', { credsStore: 'x' }, knowsNone)).login).toBeUndefined();
  await expect(credentialsFor('r.test/a', { credsStore: 'x' }, helper('echo hunter2; exit 1'))).rejects.toThrow(
    /^cannot get the login for r.test: docker-credential-x failed$/,
  );
});

test('config.json may come from Windows; a mistake is named, and the password is not', async () => {
  const text = JSON.stringify({ auths: { 'r.test': { auth: AUTH } } }, null, 2).replaceAll('\n', '\r\n');
  expect((await credentialsFor('r.test/a', Buffer.from(`\ufeff${text}`, 'utf16le'))).login).toEqual(LOGIN);
  expect((await credentialsFor('r.test/a', { auth: {} })).said[0]).toContain('did you mean auths?');

  const broken = await credentialsFor('r.test/a', Buffer.from(text.replace(`${AUTH}"`, AUTH))).catch((error) => error);
  expect(broken.message).toMatch(/config\.json: line 4, column \d+: a string is not closed on its line$/);
  await expect(credentialsFor('r.test/a', { auths: { 'r.test': { password: 1234 } } })).rejects.toThrow(
    /auths\["r.test"\].password must be a string \(found a number\)$/,
  );
});
