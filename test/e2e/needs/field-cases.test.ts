import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:https';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { PROJECT } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { bundled, needing, worksBundled } from '../../support/needs.js';
import { scratch, writeTree } from '../../support/scratch.js';

test('id finds users and groups', async () => {
  const { files, stdout } = await worksBundled(['id']);
  expect(stdout).toContain('uid=0(root) gid=0(root)');
  expect(files.get('/etc/passwd').reason).toBe('nss: getpwuid, needed by /usr/bin/id');
});

test('node finds its user', async () => {
  const { stdout } = await worksBundled([process.execPath, '-p', "require('os').userInfo().username"]);
  expect(stdout).toBe('root');
});

test('getent finds services and protocols', async () => {
  const { folder, stdout } = await worksBundled(['getent', 'services', 'https']);
  expect(stdout).toContain('443/tcp');
  expect((await runIn(folder, ['getent', 'protocols', 'udp'])).stdout).toMatch(/^udp +17/);
});

test('a host is looked up in DNS', async () => {
  const { folder } = await bundled(['getent']);
  const script = 'ip link set lo up && exec "$0" "$1"';
  const server = execa(
    'unshare',
    ['--net', 'sh', '-c', script, process.execPath, `${PROJECT}/test/fixtures/dns-server.js`],
    { reject: false },
  );
  onTestFinished(() => void server.kill());
  await once(server.stdout, 'data');
  writeTree(folder, { 'etc/resolv.conf': 'nameserver 127.0.0.1\n' });
  const { stdout } = await execa('nsenter', [
    `--net=/proc/${server.pid}/ns/net`,
    'chroot',
    folder,
    '/usr/bin/getent',
    'hosts',
    'db.test',
  ]);
  expect(stdout).toMatch(/^192\.0\.2\.7 +db\.test$/);
});

test('a thread is cancelled', async () => {
  const app = needing(`${scratch()}/app`, { CANCEL: 1 });
  expect((await worksBundled([app])).stdout).toBe('cancelled');
  const { folder } = await bundled([app, '--without', 'unwind']);
  await expect(runIn(folder, [app])).rejects.toThrow('libgcc_s.so.1 must be installed');
});

test("curl and Python verify a server against the source's authorities", async () => {
  const at = scratch();
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1'];
  await execa('openssl', [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-keyout',
    `${at}/key`,
    '-out',
    `${at}/cert`,
    ...subject,
  ]);
  const server = createServer({ key: readFileSync(`${at}/key`), cert: readFileSync(`${at}/cert`) }, (_, reply) =>
    reply.end('hello'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `https://127.0.0.1:${server.address().port}/`;

  // The source is this machine with one authority, in a mount namespace of its own.
  const script = 'mount --bind "$0" /etc/ssl/certs/ca-certificates.crt && exec "$@"';
  const bundleTrusting = (...args) =>
    execa('unshare', [
      '--mount',
      'sh',
      '-c',
      script,
      `${at}/cert`,
      process.execPath,
      `${PROJECT}/dist/bundle.cjs`,
      ...args,
    ]);
  await bundleTrusting('/usr/bin/curl', '/usr/bin/python3', `${at}/with`);
  await bundleTrusting('/usr/bin/curl', '--without', 'certs', `${at}/without`);

  expect((await runIn(`${at}/with`, ['curl', '-sS', url])).stdout).toBe('hello');
  const fetch = `import urllib.request; print(urllib.request.urlopen("${url}").read().decode())`;
  expect((await runIn(`${at}/with`, ['python3', '-c', fetch])).stdout).toBe('hello');
  await expect(runIn(`${at}/without`, ['curl', '-sS', url])).rejects.toThrow('certificate');
});

test('openssl loads its legacy provider', async () => {
  const { stdout, files } = await worksBundled(['openssl', 'dgst', '-provider', 'legacy', '-md4'], { input: 'abc' });
  expect(stdout).toContain('a448017aaf21d8525fc10ae87aa6729d');
  expect([...files.keys()].filter((path) => path.includes('/private/'))).toEqual([]);
});

test('tput knows the common terminals', async () => {
  const { folder, files } = await bundled(['tput']);
  expect([...files.keys()].filter((path) => path.includes('/bin/'))).toEqual(['/usr/bin/tput']);
  expect((await runIn(folder, ['tput', 'colors'], { env: { TERM: 'xterm-256color' } })).stdout).toBe('256');
});

test('anyone can make a file in /tmp', async () => {
  const app = needing(`${scratch()}/app`, { MKSTEMP: 1 });
  const { folder } = await bundled([app, '--install-to', '/app']);
  expect(statSync(`${folder}/tmp`).mode & 0o7777).toBe(0o1777);
  expect((await execa('chroot', ['--userspec=65532:65532', folder, '/app'])).stdout).toBe('made');
});

test('file has its magic', async () => {
  expect((await worksBundled(['file', '-'], { input: '%PDF-1.4\n' })).stdout).toContain('PDF document');
});

test('dot has its plug-ins, their index and their libraries', async () => {
  expect((await worksBundled(['dot', '-Tcanon'], { input: 'digraph { a -> b }' })).stdout).toContain('a -> b;');
});

test('date has the zone that TZ names, and no other', async () => {
  const { stdout, files } = await worksBundled(['date', '-d', '@0', '+%H %Z'], { env: { TZ: 'Europe/Berlin' } });
  expect(stdout).toBe('01 CET');
  expect([...files.values()].filter(({ path, type }) => type === 'file' && path.includes('/zoneinfo/'))).toHaveLength(
    1,
  );
});

test('date has every zone --with tzdata, but not the zone of the builder', async () => {
  const { folder } = await bundled(['date', '--with', 'tzdata']);
  expect((await runIn(folder, ['date', '-d', '@0', '+%H %Z'], { env: { TZ: 'Asia/Tokyo' } })).stdout).toBe('09 JST');
  expect(existsSync(`${folder}/etc/localtime`)).toBe(false);
});

test('wc counts characters in the locale that LANG names', async () => {
  expect((await worksBundled(['wc', '-m'], { env: { LANG: 'C.UTF-8' }, input: 'äöü' })).stdout).toBe('3');
});

test('iconv converts --with gconv', async () => {
  const command = ['iconv', '-f', 'UTF-8', '-t', 'ISO-2022-JP'];
  expect((await worksBundled(command, { flags: ['--with', 'gconv'], input: '日本' })).stdout).toBe('\x1b$BF|K\\\x1b(B');
});
