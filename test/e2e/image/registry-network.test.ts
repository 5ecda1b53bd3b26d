import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CLI, PROJECT, tryBundle } from '../../support/cli.js';
import { homeWith, pushFiles, serve, startProxy, startRegistry, storedBlob } from '../../support/registry.js';
import { scratch, writeTree } from '../../support/scratch.js';

/** Runs the program in a network of its own, where `far.test` is slow by IPv4 and has no route by IPv6. */
async function fromAfar(args, env, serversByPort) {
  const sockets = scratch();
  for (const [port, host] of Object.entries(serversByPort)) {
    const target = { host: '127.0.0.1', port: host.split(':')[1] };
    const server = createServer((socket) => pipeline(socket, connect(target), socket, () => {}));
    onTestFinished(() => void server.close());
    await once(server.listen(`${sockets}/${port}`), 'listening');
  }
  const etc = writeTree(scratch(), { hosts: '192.0.2.2 far.test\n2001:db8::2 far.test\n' });
  const command = [
    ...['sh', '-c', 'mount --bind "$0" /etc/hosts && exec "$@"', `${etc}/hosts`],
    ...['/usr/bin/python3', `${PROJECT}/test/fixtures/distant-link.py`],
    ...[process.execPath, `${PROJECT}/test/fixtures/relay.js`, sockets],
    ...[process.execPath, CLI, ...args],
  ];
  return execa('unshare', ['--net', '--mount', ...command], { env });
}

test('a distant registry with an IPv6 address is reached from a machine that has only IPv4', async () => {
  const { host } = await startRegistry();
  const digest = await pushFiles(`${host}/app:1`);
  const { stdout } = await fromAfar(['inspect', '--insecure', 'docker://far.test:5000/app:1'], homeWith(), {
    5000: host,
  });
  expect(stdout).toContain(digest);
});

test('so is a distant proxy', async () => {
  const { host, certificate } = await startRegistry({ tls: true });
  const digest = await pushFiles(`${host}/app:1`, undefined, ['--insecure']);
  const env = { ...homeWith(), HTTPS_PROXY: 'far.test:3128', SSL_CERT_FILE: certificate };
  const { stdout } = await fromAfar(['inspect', 'docker://registry.test/app:1'], env, {
    3128: (await startProxy(host)).host,
  });
  expect(stdout).toContain(digest);
});

test('a proxy may itself speak TLS', async () => {
  const { host, key, certificate } = await startRegistry({ tls: true });
  const digest = await pushFiles(`${host}/app:1`, undefined, ['--insecure']);
  const target = { host: '127.0.0.1', port: (await startProxy(host)).host.split(':')[1] };
  const proxy = createTlsServer({ key: readFileSync(key), cert: readFileSync(certificate) }, (socket) =>
    pipeline(socket, connect(target), socket, () => {}),
  );
  onTestFinished(() => void proxy.close());
  await once(proxy.listen(0, '127.0.0.1'), 'listening');

  const env = { ...homeWith(), HTTPS_PROXY: `https://127.0.0.1:${proxy.address().port}` };
  const args = ['inspect', 'docker://registry.test/app:1'];
  expect((await tryBundle(args, { env })).stderr).toContain('cannot trust the connection');
  expect((await tryBundle(args, { env: { ...env, SSL_CERT_FILE: certificate } })).stdout).toContain(digest);
});

test("a proxy's refusal is not taken for the registry's", async () => {
  const refuse = (_, socket) => socket.end('HTTP/1.1 401 No\r\nWWW-Authenticate: Basic realm="x"\r\n\r\n');
  const proxy = await serve(() => {}, refuse);
  const { stderr } = await tryBundle(['inspect', 'docker://registry.test/app'], {
    env: { ...homeWith(), HTTPS_PROXY: proxy },
  });
  expect(stderr).toBe(`error: cannot reach registry.test: the proxy ${proxy} answered 401`);
});

describe('a download that breaks', () => {
  const PIECE = 20_000;

  /** `answer` gets the layer's bytes, the offset that was asked for, and how many requests came before. */
  async function inspectThrough(answer) {
    const registry = await startRegistry();
    await pushFiles(`${registry.host}/app:1`, { noise: { text: randomBytes(8 * PIECE) } });
    const offsets = [];
    const { host } = await startProxy(registry.host, ({ url, headers }, response) => {
      const [, digest] = /blobs\/(sha256:\w+)$/.exec(url) ?? [];
      const bytes = digest && readFileSync(storedBlob(registry, digest));
      if (!(bytes?.length > PIECE)) return false;
      offsets.push(Number(/\d+/.exec(headers.range ?? '0')));
      const { status, from = 0, length = Infinity, body = bytes } = answer(bytes, offsets.at(-1), offsets.length - 1);
      const rest = status >= 400 ? Buffer.alloc(0) : body.subarray(from);
      const range = status === 206 && { 'content-range': `bytes ${from}-${body.length - 1}/${body.length}` };
      response.writeHead(status, { 'content-length': rest.length, ...range });
      if (length < rest.length) response.write(rest.subarray(0, length), () => response.socket.end());
      else response.end(rest);
      return true;
    });
    return { offsets, ...(await tryBundle(['inspect', `docker://${host}/app:1`], { env: homeWith() })) };
  }

  test('goes on where it stopped, for as long as it gains', async () => {
    const { stderr, offsets } = await inspectThrough((_, from) => ({ status: from ? 206 : 200, from, length: PIECE }));
    expect([stderr, offsets]).toEqual(['', Array.from({ length: 9 }, (_, index) => index * PIECE)]);
  });

  test.each([200, 416])('gets through where a range is answered with %i', async (status) => {
    const { stderr, exitCode } = await inspectThrough((_, from, before) =>
      before === 0 ? { status: 200, length: PIECE } : { status: from ? status : 200 },
    );
    expect([stderr, exitCode]).toEqual(['', 0]);
  });

  test('is still checked against its digest', async () => {
    const { stderr } = await inspectThrough((bytes, from) =>
      from ? { status: 206, from, body: Buffer.alloc(bytes.length) } : { status: 200, length: PIECE },
    );
    expect(stderr).toContain('does not match its digest');
  });

  test('is given up when it gains nothing', async () => {
    const { stderr } = await inspectThrough(() => ({ status: 200, length: PIECE }));
    expect(stderr).toContain('the connection broke; gave up after 5 tries');
  });
});
