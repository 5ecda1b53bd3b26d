import { cpSync } from 'node:fs';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { library, program } from '../../native-fixtures/build.js';
import { PROJECT } from '../support/cli.js';
import { runIn } from '../support/container.js';
import { debianBuildah, debianTar } from '../support/debian.js';
import { scratch, sharedScratch, writeTree } from '../support/scratch.js';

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

test('the single executable works in a plain Debian root with no Node', async () => {
  const root = scratch();
  await execa('tar', ['-xf', await debianTar('apt'), '-C', root, '--exclude=./dev/*']);
  cpSync(`${PROJECT}/dist/standalone/bundle`, `${root}/usr/local/bin/bundle`);
  const script = '! command -v node && bundle sed /tmp/out --to oci-archive:/tmp/sed.tar && bundle --help';
  expect((await runIn(root, ['sh', '-c', script])).stdout).toMatch(/^sha256:\w{64}\n.*Usage: bundle/s);
  expect((await runIn(`${root}/tmp/out`, ['sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
});

test('the builder image has bundle and its helpers', async () => {
  const Dockerfile = `FROM elfbundle-builder AS builder
RUN bundle sed /out --compress --strip --dynamic-arg --version --test-command 'echo a | sed s/a/b/' --test-stdout b
FROM scratch
COPY --from=builder /out /`;
  const { root } = await build('sed', writeTree(scratch(), { Dockerfile }));
  expect((await runIn(root, ['sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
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
