import { randomUUID, sign, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { bundle } from './cli.js';
import { scratch, writeTree } from './scratch.js';

export const LOGIN = { username: 'builder', password: 'p4ss:w0rd/é' };
export const AUTH = Buffer.from(`${LOGIN.username}:${LOGIN.password}`).toString('base64');

/** Debian's docker-registry on a free loopback port, until the test ends. `auth` is `basic` or `token`. */
export async function startRegistry({ auth, tls = false } = {}) {
  const folder = scratch();
  const keys = tls || auth === 'token' ? await makeCertificate(folder) : undefined;
  const config = {
    version: '0.1',
    log: { level: 'info', accesslog: { disabled: true } },
    storage: { filesystem: { rootdirectory: `${folder}/data` } },
    http: { addr: '127.0.0.1:0', ...(tls && { tls: keys }) },
  };
  if (auth === 'basic') {
    await execa('htpasswd', ['-cbB', '-C', '4', `${folder}/htpasswd`, LOGIN.username, LOGIN.password]);
    config.auth = { htpasswd: { realm: 'test', path: `${folder}/htpasswd` } };
  } else if (auth === 'token') {
    const realm = `http://${await serve(tokenService(keys))}/token`;
    config.auth = { token: { realm, service: 'test', issuer: 'test', rootcertbundle: keys.certificate } };
  }
  writeFileSync(`${folder}/config.yml`, JSON.stringify(config));

  const registry = execa('docker-registry', ['serve', `${folder}/config.yml`], { reject: false });
  onTestFinished(async () => {
    registry.kill();
    await registry;
  });
  const host = await new Promise((resolve, reject) => {
    createInterface(registry.stderr).on('line', (line) => {
      const [, address] = /listening on ([\d.:]+)/.exec(line) ?? [];
      if (address) resolve(address);
    });
    void registry.then(({ stderr }) => reject(new Error(`docker-registry did not start: ${stderr}`)));
  });
  return { host, ...keys, data: `${folder}/data/docker/registry/v2` };
}

/** Where a registry keeps a blob. */
export function storedBlob({ data }, digest) {
  return `${data}/blobs/sha256/${digest.slice(7, 9)}/${digest.slice(7)}/data`;
}

/** Pushes a small image to `HOST/NAME:TAG`, with the tests' login if that is asked for. Returns its digest. */
export async function pushFiles(name, files = { greeting: 'hello' }, flags = []) {
  const cwd = writeTree(scratch(), files);
  const env = homeWith({ auths: { [name.split('/')[0]]: { auth: AUTH } } });
  const added = Object.keys(files).flatMap((file) => ['--add', file, `/${file}`]);
  return (await bundle([...added, ...flags, `docker://${name}`], { cwd, env })).stdout;
}

/** An HTTP server on a free loopback port, until the test ends. Returns `127.0.0.1:PORT`. */
export async function serve(handler, onConnect) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  if (onConnect) server.on('connect', onConnect);
  // A TLS greeting is answered as Go's servers answer it.
  server.on('clientError', (_, socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `127.0.0.1:${server.address().port}`;
}

/**
 * Stands before the registry at `target`, as its front or as a proxy, and notes each request. Whatever host is asked
 * for, only `target` is reached. `fault` may answer in its place, and then returns true.
 */
export async function startProxy(target, fault = () => false) {
  const [address, port] = target.split(':');
  const seen = [];
  const relay = (incoming, response) => {
    seen.push({ line: `${incoming.method} ${incoming.url}`, headers: incoming.headers });
    if (fault(incoming, response)) return;
    const path = incoming.url.replace(/^http:\/\/[^/]*/, '');
    const onward = request({ host: address, port, path, method: incoming.method, headers: incoming.headers });
    onward.on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    incoming.pipe(onward.on('error', () => response.destroy()));
  };
  const tunnel = (incoming, socket) => {
    seen.push({ line: `CONNECT ${incoming.url}`, headers: incoming.headers });
    const onward = connect(port, address, () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket.on('error', () => onward.destroy()).pipe(onward);
    onward.on('error', () => socket.destroy()).pipe(socket);
  };
  return { host: await serve(relay, tunnel), seen };
}

/** An environment with no logins and no proxies but those given. `config` is Docker's config.json. */
export function homeWith(config) {
  const home = scratch();
  if (config) writeFileSync(`${home}/config.json`, Buffer.isBuffer(config) ? config : JSON.stringify(config));
  const unset = ['REGISTRY_AUTH_FILE', 'DOCKER_AUTH_CONFIG', 'HTTPS_PROXY', 'HTTP_PROXY', 'NO_PROXY'].flatMap(
    (name) => [
      [name, ''],
      [name.toLowerCase(), ''],
    ],
  );
  return {
    ...Object.fromEntries(unset),
    HOME: home,
    DOCKER_CONFIG: home,
    XDG_RUNTIME_DIR: home,
    XDG_CONFIG_HOME: home,
  };
}

async function makeCertificate(folder) {
  const [key, certificate] = [`${folder}/key.pem`, `${folder}/certificate.pem`];
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:registry.test'];
  const kind = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
  await execa('openssl', ['req', '-x509', ...kind, '-keyout', key, '-out', certificate, ...subject]);
  return { key, certificate };
}

/** Lets anyone pull. Pushing takes the login, or the refresh token `refresh-me`. */
function tokenService({ key, certificate }) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const x5c = [new X509Certificate(readFileSync(certificate)).raw.toString('base64')];
  return async (incoming, response) => {
    const asked = new URLSearchParams((await incoming.toArray()).join('') || incoming.url.split('?')[1]);
    const given = incoming.headers.authorization ?? asked.get('refresh_token');
    if (given && given !== `Basic ${AUTH}` && given !== 'refresh-me') return response.writeHead(401).end();
    const scopes = asked.getAll('scope').flatMap((scope) => scope.split(' '));
    const access = scopes.map((scope) => {
      const [type, name, actions] = scope.split(':');
      return { type, name, actions: given ? actions.split(',') : ['pull'] };
    });
    const now = Math.floor(Date.now() / 1000);
    const claims = { iss: 'test', aud: 'test', exp: now + 600, nbf: now - 60, iat: now, jti: randomUUID(), access };
    const signed = `${encode({ typ: 'JWT', alg: 'ES256', x5c })}.${encode(claims)}`;
    const signature = sign('sha256', Buffer.from(signed), { key: readFileSync(key), dsaEncoding: 'ieee-p1363' });
    response.end(JSON.stringify({ access_token: `${signed}.${signature.toString('base64url')}` }));
  };
}
