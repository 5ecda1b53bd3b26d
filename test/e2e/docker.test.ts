import { cpSync, existsSync, readFileSync, statSync } from 'node:fs';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { library, program } from '../../native-fixtures/build.js';
import { PROJECT } from '../support/cli.js';
import { runIn } from '../support/container.js';
import { debianBuildah, debianTar } from '../support/debian.js';
import { freePort } from '../support/ports.js';
import { scratch, sharedScratch, writeTree } from '../support/scratch.js';
import { askServerIn, fetchText } from '../support/servers.js';

const DOCKER = `${PROJECT}/docker`;
const shared = sharedScratch();
let engine;

beforeAll(async () => {
  await execa('node', ['scripts/build-standalone.js'], { cwd: PROJECT });
  engine = await debianBuildah(shared.path, 'apt');
  const from = ['--build-arg=BASE=debian', '-f', `${DOCKER}/builder.Dockerfile`];
  await engine.build('elfbundle-builder', ...from, `${PROJECT}/dist/standalone`);
});
afterAll(shared.remove);

/** Builds an image, and returns its files and its config. */
async function build(tag, ...args) {
  await engine.build(tag, ...args);
  const root = await engine.buildah('mount', await engine.buildah('from', '--pull-never', tag));
  return { root, ...JSON.parse(await engine.buildah('inspect', '--type=image', tag)).Docker.config };
}

const example = (name, ...args) => build(name, ...args, `${DOCKER}/examples/${name}`);
const listenOn = (port) => ({ HOST: '127.0.0.1', PORT: `${port}` });

test('the single executable works in a plain Debian root with no Node', async () => {
  const root = scratch();
  await execa('tar', ['-xf', await debianTar('apt'), '-C', root, '--exclude=./dev/*']);
  cpSync(`${PROJECT}/dist/standalone/bundle`, `${root}/usr/local/bin/bundle`);
  const script = '! command -v node && bundle sed /tmp/out --to oci-archive:/tmp/sed.tar && bundle --help';
  expect((await runIn(root, ['sh', '-c', script])).stdout).toMatch(/^sha256:\w{64}\n.*Usage: bundle/s);
  expect((await runIn(`${root}/tmp/out`, ['sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
});

test("the jq example, which is the README's", async () => {
  const { root, Entrypoint } = await example('jq');
  expect((await runIn(root, [...Entrypoint, '.a'], { input: '{"a":7}' })).stdout).toBe('7');
  const withoutArgument = readFileSync(`${DOCKER}/examples/jq/Dockerfile`, 'utf8')
    .replace(/^ARG .*\n/, '')
    .replace('${BUILDER}', 'elfbundle-builder');
  expect(readFileSync(`${PROJECT}/README.md`, 'utf8')).toContain(withoutArgument);
});

test('the clang-format example', async () => {
  const { root, Entrypoint } = await example('clang-format');
  expect((await runIn(root, Entrypoint, { input: 'int  a ;' })).stdout).toBe('int a;');
  expect(statSync(`${root}/bin/clang-format`).size).toBeLessThan(statSync('/usr/bin/clang-format').size);
});

test('the service example runs as nonroot, and its health check tells whether it is up', async () => {
  const { root, Entrypoint, User, Healthcheck } = await example('service');
  const port = await freePort();
  const options = { env: listenOn(port), bwrap: ['--unshare-user', '--uid', '65532'] };
  const check = async () => (await runIn(root, Healthcheck.Test.slice(1), { ...options, reject: false })).exitCode;
  expect([User, await check()]).toEqual(['nonroot', 1]);
  expect(await askServerIn(root, Entrypoint, options, () => fetchText(port))).toBe('hello from nonroot\n');
  expect(await check()).toBe(0);
});

test('the python example keeps only what it used', async () => {
  const { root, Entrypoint } = await example('python');
  const port = await freePort();
  expect(await askServerIn(root, Entrypoint, { env: listenOn(port) }, () => fetchText(port))).toBe(
    '{"hello": "world"}',
  );
  expect(await fetchText(port, '/other')).toContain('404');
  expect(existsSync(`${root}/usr/lib/python3.11/sqlite3`)).toBe(false);
});

test('the tool image bundles from a Debian builder and from a musl one', async () => {
  const tool = await build('elfbundle', '-f', `${DOCKER}/tool.Dockerfile`, DOCKER);
  const checked = ['bundle', 'strace', '/tmp/out', '--dynamic-arg', '-V', '-c', '--test-command', 'strace -V'];
  expect((await runIn(tool.root, checked, { bwrap: ['--cap-add', 'ALL'] })).stderr).toContain('the test passed');

  const debian = await example('any-builder', '--build-arg=BASE=debian');
  expect((await runIn(debian.root, [...debian.Entrypoint, 'passwd', '0'])).stdout).toMatch(/^root:/);

  const context = writeTree(scratch(), { Dockerfile: 'FROM scratch\nCOPY root /\n', 'root/lib': null });
  const compiler = 'musl-gcc';
  cpSync('/lib/ld-musl-x86_64.so.1', `${context}/root/lib/ld-musl-x86_64.so.1`, { dereference: true });
  program(`${context}/root/bin/hi`, { needs: [library(`${context}/root/usr/lib/liba.so`, { compiler })], compiler });
  await engine.build('musl', context);
  const musl = await example('any-builder', '--build-arg=BASE=musl', '--build-arg=PROGRAM=hi');
  expect((await runIn(musl.root, musl.Entrypoint)).stdout).toBe('liba.so\nhi');
});
