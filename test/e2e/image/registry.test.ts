import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { rawManifest, sha256, unpack } from '../../support/images.js';
import { AUTH, homeWith, LOGIN, serve, startProxy, startRegistry, storedBlob } from '../../support/registry.js';
import { scratch, writeTree } from '../../support/scratch.js';

const CREDS = `${LOGIN.username}:${LOGIN.password}`;
const DEBUG = ['--log-level', 'debug'];

async function digestAt(image, ...flags) {
  return sha256((await execa('skopeo', ['inspect', '--raw', '--tls-verify=false', ...flags, image])).stdout);
}

const isUpload = ({ method, url }) => method === 'PUT' && url.includes('/blobs/uploads/');
const uploadsIn = ({ seen }) => seen.splice(0).filter(({ line }) => /^PUT .*\/uploads\//.test(line)).length;

test('push and pull: blobs that are there are skipped or mounted', async () => {
  const proxy = await startProxy((await startRegistry()).host);
  const [at, env] = [`docker://${proxy.host}`, homeWith()];
  const { stdout } = await bundle(['jq', `${at}/base:1`, '--tag', `${proxy.host}/base:latest`], { env });
  expect(uploadsIn(proxy)).toBe(2);
  expect([await digestAt(`${at}/base:1`), await digestAt(`${at}/base`)]).toEqual([stdout, stdout]);

  await bundle(['jq', `${at}/base:2`, '--to', `${at}/copy:1`], { env });
  expect(uploadsIn(proxy)).toBe(0);
  const { stderr } = await bundle(['sed', `${at}/team/app:1`, '--from', `${at}/base@${stdout}`, '-v'], { env });
  expect(stderr).toContain('mounted from base');
  expect(uploadsIn(proxy)).toBe(2);
  expect((await runIn(await unpack(`${at}/team/app:1`), ['jq', '-n', '1'])).stdout).toBe('1');
});

test("merge pushes an index, also of images with Docker's media types", async () => {
  const [at, cwd, env] = [`docker://${(await startRegistry()).host}`, scratch(), homeWith()];
  program(`${cwd}/arm`, { compiler: 'aarch64-linux-gnu-gcc', flags: ['-static'] });
  await bundle(['./arm', `${at}/app:arm`], { cwd, env });
  await bundle(['true', 'oci:amd'], { cwd });
  await execa('skopeo', ['copy', '--dest-tls-verify=false', '-f', 'v2s2', 'oci:amd', `${at}/other:amd`], { cwd });

  const { stdout } = await bundle(['merge', `${at}/app:arm`, `${at}/other:amd`, `${at}/app:1`], { env });
  expect(await digestAt(`${at}/app:1`)).toBe(stdout);
  expect((await runIn(await unpack(`${at}/app:1`), ['/usr/bin/true'])).exitCode).toBe(0);
  const shown = await bundle(['inspect', `${at}/app:1`, '--platform', 'linux/arm64', '--json'], { env });
  expect(JSON.parse(shown.stdout)).toMatchObject({
    platform: 'linux/arm64',
    platforms: ['linux/amd64', 'linux/arm64'],
  });
});

test.each(['basic', 'token'])('%s login: works, is refused when wrong, and is never shown', async (auth) => {
  const { host } = await startRegistry({ auth });
  const image = `docker://${host}/app:1`;
  const anonymous = await tryBundle(['true', image], { env: homeWith() });
  expect(anonymous.stderr).toMatch(/answered 401.*\nhint: .*docker login/);
  const wrong = await tryBundle(['true', image, ...DEBUG], {
    env: homeWith({ auths: { [host]: { username: LOGIN.username, password: 'hunter2' } } }),
  });
  expect([wrong.exitCode, wrong.stderr.includes('hunter2')]).toEqual([1, false]);
  expect(wrong.stderr).toMatch(/hint: .*the login from .*config\.json/);

  const env = homeWith({ auths: { [host]: { auth: AUTH } } });
  const { stdout, stderr } = await bundle(['true', image, ...DEBUG], { env });
  expect(await digestAt(image, '--creds', CREDS)).toBe(stdout);
  for (const secret of [AUTH, LOGIN.password, 'eyJ', '_state']) expect(stderr).not.toContain(secret);
  expect((await bundle(['inspect', image], { env })).stdout).toContain(stdout);
});

test("a credential helper's refresh token pushes, and an anonymous token pulls", async () => {
  const image = `docker://${(await startRegistry({ auth: 'token' })).host}/app:1`;
  const text = `#!/bin/sh\necho '{"Username": "<token>", "Secret": "refresh-me"}'`;
  const helpers = writeTree(scratch(), { 'docker-credential-test': { text, mode: 0o755 } });
  const env = { ...homeWith({ credsStore: 'test' }), PATH: `${helpers}:${process.env.PATH}` };
  const { stdout } = await bundle(['/usr/bin/true', image], { env });
  expect((await bundle(['inspect', image], { env: homeWith() })).stdout).toContain(stdout);
});

test('a private CA is refused until it is trusted, or --insecure is given', async () => {
  const { host, certificate } = await startRegistry({ tls: true });
  const [args, env] = [['true', `docker://${host}/app:1`], homeWith()];
  expect((await tryBundle(args, { env })).stderr).toContain('cannot trust the connection');
  await bundle([...args, '--insecure'], { env });
  await bundle(args, { env: { ...env, SSL_CERT_FILE: certificate } });
  cpSync(certificate, `${env.HOME}/.config/containers/certs.d/${host}/ca.crt`);
  expect((await bundle(args, { env })).stdout).toBe(await digestAt(args[1]));
});

test('HTTPS goes through the proxy in a tunnel, and plain HTTP only with --insecure', async () => {
  const secure = await startRegistry({ tls: true });
  const tunnel = await startProxy(secure.host);
  const args = ['true', 'docker://registry.test/app:1'];
  const trusting = { ...homeWith(), HTTPS_PROXY: `http://me:p%40ss@${tunnel.host}`, SSL_CERT_FILE: secure.certificate };
  expect((await bundle(args, { env: trusting })).stdout).toBe(await digestAt(`docker://${secure.host}/app:1`));
  expect(tunnel.seen[0]).toMatchObject({
    line: 'CONNECT registry.test:443',
    headers: { 'proxy-authorization': `Basic ${btoa('me:p@ss')}` },
  });

  const plain = await startRegistry();
  const { host } = await startProxy(plain.host);
  const env = { ...homeWith(), HTTPS_PROXY: host, HTTP_PROXY: host };
  expect((await tryBundle(args, { env })).stderr).toContain('it does not speak HTTPS');
  expect((await bundle([...args, '--insecure'], { env })).stdout).toBe(await digestAt(`docker://${plain.host}/app:1`));
});

test('429, 5xx and broken connections are tried again, both ways', async () => {
  const registry = await startRegistry();
  const cutOff = (_, response) =>
    response.writeHead(200, { 'content-length': 9e6 }).write('x', () => response.destroy());
  const faults = new Map([
    [/^GET \/v2\/$/, (_, response) => response.writeHead(503).end()],
    [/^POST/, (_, response) => response.writeHead(429, { 'retry-after': '1' }).end()],
    [/^PUT .*uploads/, (incoming) => incoming.once('data', () => incoming.destroy())],
    [/^PUT .*manifests/, (_, response) => response.writeHead(500).end()],
    [/^GET .*manifests/, (incoming) => incoming.destroy()],
    [/^GET .*blobs/, cutOff],
  ]);
  const { host } = await startProxy(registry.host, (incoming, response) => {
    const due = [...faults.keys()].find((pattern) => pattern.test(`${incoming.method} ${incoming.url}`));
    faults.get(due)?.(incoming, response);
    return faults.delete(due);
  });
  const [image, env] = [`docker://${host}/app:1`, homeWith()];
  const { stdout } = await bundle(['jq', image], { env });
  expect(await digestAt(`docker://${registry.host}/app:1`)).toBe(stdout);
  const pulled = await tryBundle(['inspect', image], { env });
  expect([pulled.stderr, faults.size]).toEqual(['', 0]);
});

test('when the registry goes away mid-push, or a signal comes, the tag and other outputs stay as they were', async () => {
  const registry = await startRegistry();
  const [cwd, env] = [scratch(), { ...homeWith(), TMPDIR: scratch() }];
  const { stdout: before } = await bundle(['true', `docker://${registry.host}/app:1`], { env });
  const pushThrough = ({ host }) => tryBundle(['jq', `docker://${host}/app:1`, '--to', 'oci:layout'], { cwd, env });

  let isGone = false;
  const failing = await startProxy(registry.host, (incoming) => {
    isGone ||= isUpload(incoming);
    return isGone && incoming.destroy();
  });
  const failed = await pushThrough(failing);
  expect(failed.stderr).toMatch(/error: cannot push \w+ to .*app:1: .*gave up after 5 tries/);
  const stopped = pushThrough(await startProxy(registry.host, (incoming) => isUpload(incoming) && stopped.kill()));
  expect([failed.exitCode, (await stopped).exitCode]).toEqual([1, 143]);

  expect(await digestAt(`docker://${registry.host}/app:1`)).toBe(before);
  expect([readdirSync(cwd), readdirSync(env.TMPDIR)]).toEqual([[], []]);
});

test('a tag goes back when a later output fails', async () => {
  const [image, env] = [`docker://${(await startRegistry()).host}/app:1`, homeWith()];
  const { stdout: before } = await bundle(['true', image], { env });
  const failed = await tryBundle(['jq', image, '--to', 'docker-daemon:app:1', '--runtime', 'false'], { env });
  expect([failed.exitCode, await digestAt(image)]).toEqual([1, before]);
});

test.each([true, false])(
  'where tags are immutable, only the same image is pushed again (digest stated: %s)',
  async (isStated) => {
    const taken = new Set();
    const { host } = await startProxy((await startRegistry()).host, ({ method, url }, response) => {
      if (method === 'HEAD' && !isStated && taken.has(url)) return response.end();
      if (method !== 'PUT' || !url.includes('/manifests/')) return false;
      return taken.has(url) ? response.writeHead(412).end() : !taken.add(url);
    });
    const [at, env] = [`docker://${host}/app`, homeWith()];
    for (const args of [
      ['true', `${at}:1`],
      ['merge', `${at}:1`, `docker://${host}/all:1`],
    ]) {
      expect((await bundle(args, { env })).stdout).toBe((await bundle(args, { env })).stdout);
    }
    expect((await tryBundle(['false', `${at}:1`], { env })).stderr).toContain('answered 412');
  },
);

test('the login does not follow a redirect to another host', async () => {
  const registry = await startRegistry({ auth: 'basic' });
  const asked = [];
  const storage = await serve((incoming, response) => {
    asked.push(incoming.headers.authorization);
    response.end(readFileSync(storedBlob(registry, incoming.url.slice(1))));
  });
  const { host } = await startProxy(registry.host, ({ method, url }, response) => {
    const [, digest] = (method === 'GET' && /blobs\/(sha256:\w+)$/.exec(url)) || [];
    return digest && response.writeHead(307, { location: `http://${storage}/${digest}` }).end();
  });
  const [image, env] = [`docker://${host}/app:1`, homeWith({ auths: { [host]: { auth: AUTH } } })];
  await bundle(['true', image], { env });
  await bundle(['inspect', image], { env });
  expect(asked).toEqual([undefined, undefined]);
});

test('a corrupt blob, a false or oversized manifest and a missing tag are each named', async () => {
  const registry = await startRegistry();
  const [cwd, env] = [scratch(), homeWith()];
  const { stdout: digest } = await bundle(['true', `docker://${registry.host}/app:1`], { env });
  const [layer] = (await rawManifest(`docker://${registry.host}/app:1`)).layers;
  writeFileSync(storedBlob(registry, layer.digest), Buffer.alloc(layer.size));
  const { host } = await startProxy(registry.host, ({ url }, response) => {
    if (url.includes('/huge/')) return response.end(' '.repeat(5_000_000));
    return url.includes('/liar/') && response.writeHead(200, { warning: '299 - "closing soon"' }).end('{}');
  });
  const failure = async (name) =>
    (await tryBundle(['jq', 'oci:out', '--from', `docker://${host}/${name}`], { cwd, env })).stderr;

  expect(await failure('app:1')).toContain(`blob ${layer.digest} does not match its digest`);
  expect(await failure(`liar@${digest}`)).toMatch(/says: closing soon\n.*its manifest does not match the digest/);
  expect(await failure('huge')).toContain('larger than the limit of 4.2 MB');
  expect(await failure('app:2')).toContain('answered 404 (manifest unknown)');
  expect(existsSync(`${cwd}/out`)).toBe(false);
});

test('a terminal shows progress', async () => {
  const command = `'${process.execPath}' '${CLI}' jq docker://${(await startRegistry()).host}/app:1`;
  const { stdout } = await execa('script', ['-qec', command, '/dev/null'], { env: { ...homeWith(), TERM: 'xterm' } });
  expect(stdout).toMatch(/pushing \w+ \[=+ *\]/);
});
