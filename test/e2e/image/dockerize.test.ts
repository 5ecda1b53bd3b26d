import { chownSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { configOf, privateEngine, readJson, unpack } from '../../support/images.js';
import { freePort } from '../../support/ports.js';
import { scratch, writeTree } from '../../support/scratch.js';

/** Builds through buildah, and returns the image as a layout. */
async function build(args) {
  const [env, image] = [privateEngine(), `oci:${scratch()}/layout`];
  await bundle(['dockerize', '-R', 'buildah', '-B', 'bud --quiet', '-t', 'built', ...args], { env });
  await execa('buildah', ['push', 'built', image], { env });
  return { config: (await configOf(image)).config, root: await unpack(image) };
}

test('the sed example', async () => {
  const { config, root } = await build(['/bin/sed', '--label', 'a=b', '-c', "'s/Hello/Good day/'"]);
  expect(config).toMatchObject({ Entrypoint: ['/bin/sed'], Labels: { a: 'b' } });
  expect((await runIn(root, [...config.Entrypoint, ...config.Cmd], { input: 'Hello' })).stdout).toBe('Good day');
  expect(readdirSync(root).filter((name) => /docker/i.test(name))).toEqual([]);
});

test('the mini_httpd example', async () => {
  const [pages, port] = [writeTree(scratch(), { 'index.html': 'served' }), await freePort()];
  const entrypoint = `/usr/sbin/mini_httpd -D -d /var/www -h 127.0.0.1 -p ${port}`;
  const { config, root } = await build(['-a', pages, '/var/www', '--entrypoint', entrypoint, '/usr/sbin/mini_httpd']);
  const server = runIn(root, config.Entrypoint, { reject: false });
  onTestFinished(async () => void (server.kill() && (await server)));
  const response = await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/`), { timeout: 30_000 });
  expect(await response.text()).toBe('served');
});

test('through a link named dockerize, -n -o stages one program after another', async () => {
  const cwd = scratch();
  symlinkSync(CLI, `${cwd}/dockerize`);
  await execa(`${cwd}/dockerize`, ['-n', '-o', 'staged', '/bin/sed'], { cwd });
  await execa(`${cwd}/dockerize`, ['-no', 'staged', '--filetools', '/usr/bin/jq'], { cwd });

  expect(readFileSync(`${cwd}/staged/Dockerfile`, 'utf8')).toMatch(
    /^FROM scratch\n.*^ENTRYPOINT \["\/usr\/bin\/jq"\]$/ms,
  );
  expect((await runIn(`${cwd}/staged`, ['jq', '-n', '1'])).stdout).toBe('1');
  for (const tool of ['ls', 'mkdir', 'chmod', 'chown', 'rm', 'cat', 'grep', 'sed']) {
    expect((await runIn(`${cwd}/staged`, [`/bin/${tool}`, '--version'])).stdout).toContain(tool);
  }
  expect((await execa(`${cwd}/dockerize`, ['doctor'], { cwd })).stdout).toContain('strace');
});

test('--output-oci needs no engine, and takes accounts, data, UPX and an SBOM', async () => {
  const cwd = writeTree(scratch(), { notes: 'data' });
  const accounts = ['-u', 'www-data', '-u', 'app:x:700:701::/:/bin/false', '-g', 'crew:x:701:'];
  const outputs = ['--output-oci', 'app.tar', '--sbom', 'sbom.json', '--sbom-format', 'cyclonedx-json', '-R', 'absent'];
  const packing = ['--compress', '--compress-level', 'normal'];
  await bundle(['dockerize', '/usr/bin/id', 'notes', ...accounts, ...outputs, ...packing], { cwd });

  const root = await unpack(`oci-archive:${cwd}/app.tar`);
  expect((await configOf(`oci-archive:${cwd}/app.tar`)).config.Entrypoint).toBeUndefined();
  expect((await runIn(root, ['id', 'www-data', 'app'])).stdout).toMatch(/gid=33\(www-data\).*\n.*gid=701\(crew\)/);
  expect(statSync(`${root}/usr/bin/id`).size).toBeLessThan(statSync('/usr/bin/id').size);
  expect([existsSync(`${root}${cwd}/notes`), readJson(`${cwd}/sbom.json`).bomFormat]).toEqual([true, 'CycloneDX']);
});

test.each([
  [[], ['/in -> file', '/out 644']],
  [
    ['-L', 'preserve'],
    ['/in -> file', '/out -> ../outside'],
  ],
  [['-L', 'skip-unsafe'], ['/in -> file']],
  [
    ['-L', 'copy-all'],
    ['/in 644', '/out 644'],
  ],
])('links with %j', async (flags, links) => {
  const files = { outside: 'x', 'tree/file': 'x', 'tree/in': { link: 'file' }, 'tree/out': { link: '../outside' } };
  const cwd = writeTree(scratch(), files);
  await bundle(['dockerize', '-n', '-o', 'staged', '-a', 'tree', '/data', ...flags], { cwd });
  expect(dump(`${cwd}/staged/data`)).toEqual(['/file 644', ...links]);
});

test('syft-json is left to syft, which is given the staged folder', async () => {
  const text = '#!/bin/sh\nls "${1#dir:}/usr/bin" > "${3#syft-json=}"';
  const cwd = writeTree(scratch(), { syft: { text, mode: 0o755 } });
  const args = ['dockerize', '-n', '/usr/bin/true', '--sbom', 'found', '--sbom-format', 'syft-json'];
  await bundle(args, { cwd, env: { PATH: `${cwd}:/usr/bin` } });
  expect(readFileSync(`${cwd}/found`, 'utf8')).toBe('true\n');
});

test.each([
  [['-n', '-u', 'root', '--no-host-lookup'], '--no-host-lookup forbids names'],
  [['-n', '-g', 'no-such-group'], 'this machine has none of that name'],
  [['-n', '-u', 'a:x:1:1::/:/bin/sh\nroot2'], 'it is not one line'],
  [['-n', '-o', '.'], 'its Dockerfile would be lost'],
  [['-R', 'false', '--sbom', 'sbom.json'], '"false build" failed'],
  [['-R', 'absent'], 'absent is not installed'],
])('%j fails, and leaves nothing', async (flags, message) => {
  const cwd = writeTree(scratch(), { Dockerfile: 'FROM debian\n' });
  const { stderr, failed } = await tryBundle(['dockerize', '/usr/bin/true', ...flags], { cwd, env: { TMPDIR: cwd } });
  expect(stderr).toContain(message);
  expect([failed, readdirSync(cwd)]).toEqual([true, ['Dockerfile']]);
});

test('a second call replaces a Dockerfile that keeps owners', async () => {
  const cwd = writeTree(scratch(), { owned: '' });
  chownSync(`${cwd}/owned`, 7, 7);
  const stage = () => bundle(['dockerize', '-n', '-o', 'out', '-a', 'owned', '/owned', '/usr/bin/true'], { cwd });
  await stage();
  await stage();
  expect(readFileSync(`${cwd}/out/Dockerfile`, 'utf8')).toContain('COPY --chown=7:7');
});
