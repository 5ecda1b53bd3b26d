// The repository's Dockerfile, the README's first screen, the examples, each stack, and the one line in other builders.
// They share a file because they share the image `elfbundle`, which takes a minute to build.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { library, program } from '../../native-fixtures/build.js';
import { PROJECT } from '../support/cli.js';
import { LOCKED_DOWN, useEngine } from '../support/engine.js';
import { scratch, sharedScratch, writeTree } from '../support/scratch.js';
import { importStandIns, PROJECTS } from '../support/stacks.js';

const EXAMPLES = `${PROJECT}/docker/examples`;
const BUNDLE = 'RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle';
const README = readFileSync(`${PROJECT}/README.md`, 'utf8');
const firstBlock = (language) => README.split(`\`\`\`${language}\n`)[1].split('```')[0];

const engine = useEngine();
let printedByReadme;

beforeAll(async () => {
  // Nothing can be pulled, so the official image of Node has a stand-in too: our Debian 13, Node 24 and npm.
  const overDebian = 'FROM debian:13-slim\nCOPY . /';
  await engine.docker(['build', '-t', 'node:24-trixie-slim', '-f', '-', `${PROJECT}/.cache/docker/node`], {
    input: overDebian,
  });
  printedByReadme = (await execa('sh', ['-ec', firstBlock('sh')], { cwd: PROJECT, env: engine.env })).stdout;
});

/** Builds `steps` on a builder, and makes the image `tag` of the /out that they leave. Returns the log. */
function buildOn(builder, tag, steps, ...args) {
  const Dockerfile = `FROM ${builder} AS builder\n${steps}\nFROM scratch\nCOPY --from=builder /out /\n`;
  return engine.build(tag, { Dockerfile }, ...args);
}

async function filesOf(tag) {
  const archive = `${scratch()}/files.tar`;
  await engine.docker(['export', '--output', archive, await engine.docker(['create', tag, 'none'])]);
  return (await execa('tar', ['-tf', archive])).stdout.split('\n');
}

const runLocked = (args, input = '') => engine.run([...LOCKED_DOWN, ...args], { input });

/** Returns once the container answers, with its first `page`. */
async function startServer(args, port) {
  const { id, address } = await engine.start(args);
  const [nsenter, ...onNetwork] = engine.onNetwork;
  const curl = [...onNetwork, 'curl', '--silent', '--noproxy', '*'];
  const get = async (path) => (await execa(nsenter, [...curl, `http://${address}:${port}${path}`])).stdout;
  return { id, get, page: await vi.waitFor(() => get('/'), { timeout: 120_000, interval: 200 }) };
}

describe("the README's first screen", () => {
  test('ends with jq running from a scratch image', async () => {
    expect(printedByReadme.split('\n').at(-1)).toBe('7');
    expect((await engine.inspect('jq')).RootFS.Layers).toHaveLength(1);
  });
});

describe('the examples', () => {
  const build = (name, ...args) => engine.build(name, `${EXAMPLES}/${name}`, ...args);

  const serve = (name, port) => build(name).then(() => startServer([...LOCKED_DOWN, name], port));

  /** The exit status. It is 137 if the engine had to wait, and then kill it. */
  async function stop(id) {
    await engine.docker(['stop', '--time=60', id]);
    return (await engine.inspect(id)).State.ExitCode;
  }

  const checks = {
    async jq() {
      expect(await runLocked(['jq', '.a'], '{"a":7}')).toBe('7');
    },
    async 'clang-format'() {
      await build('clang-format');
      expect(await runLocked(['clang-format'], 'int  a ;')).toBe('int a;');
    },
    async shellcheck() {
      await build('shellcheck');
      await expect(runLocked(['shellcheck', '--shell=sh', '-'], 'echo $1')).rejects.toThrow('SC2086');
      const plain = readFileSync(`${EXAMPLES}/shellcheck/Dockerfile`, 'utf8').replace('/out --compress', '/out');
      await engine.build('shellcheck:plain', { Dockerfile: plain });
      const [packed, whole] = await Promise.all(['shellcheck', 'shellcheck:plain'].map(engine.inspect));
      expect(packed.Size).toBeLessThan(whole.Size / 2);
    },
    async service() {
      const { id, page } = await serve('service', 8080);
      expect(page).toBe('hello from nonroot');
      const health = async () => (await engine.inspect(id)).State.Health.Status;
      await expect.poll(health, { timeout: 120_000, interval: 500 }).toBe('healthy');
      expect(await stop(id)).toBe(0);
    },
    async python() {
      const { id, get, page } = await serve('python', 8000);
      expect(page).toBe('{"hello": "world"}');
      expect(await get('/other')).toContain('404');
      expect((await filesOf('python')).filter((path) => path.includes('/sqlite3/'))).toEqual([]);
      expect(await stop(id)).toBe(143);
    },
    async 'any-builder'() {
      await build('any-builder', '--build-arg=BASE=debian:13-slim');
      expect(await runLocked(['any-builder', 'passwd', '0'])).toMatch(/^root:/);
    },
  };

  test.each(readdirSync(EXAMPLES))('%s builds, and runs read-only with no capabilities', (name) => checks[name]());
});

describe('the stacks of docs/applications.md', () => {
  const page = readFileSync(`${PROJECT}/docs/applications.md`, 'utf8');
  const stacks = [...page.matchAll(/^### (.*)\n\n```dockerfile\n([^`]*)```/gm)].map((match) => match.slice(1));

  beforeAll(() => importStandIns(engine));

  test('each has a project here', () => expect(stacks.map(([title]) => title)).toEqual(Object.keys(PROJECTS)));

  test("the README's Dockerfile is one of them", () => {
    expect(stacks.map(([, Dockerfile]) => Dockerfile)).toContain(firstBlock('dockerfile'));
  });

  test.each(stacks)('%s builds and runs', async (title, Dockerfile) => {
    const { files, lock, serves, prints } = PROJECTS[title];
    const context = writeTree(scratch(), { ...files, Dockerfile });
    if (lock) await engine.run([`--volume=${context}:/app`, '--workdir=/app', 'stacks', ...lock]);
    const log = await engine.build('stack', context);
    expect(log).not.toMatch(/ warning: .*(left out|the command)/);
    if (prints) return expect(await engine.run(['stack'])).toBe(prints);
    const { id, page: served } = await startServer(['stack'], 8000);
    await engine.docker(['rm', '--force', id]);
    expect(served.trim()).toBe(serves);
  });
});

describe('the one line', () => {
  const EVERY_HELPER =
    '--strip --compress --init --with shell --user 1000 --workdir /work --dynamic-arg --version --to oci:/layout --compression zstd';

  test.each([11, 12])('works on Debian %i with nothing installed', async (release) => {
    await engine.importDebian(`debian:${release}`, `jq-${release}`);
    const more = `${BUNDLE} /usr/bin/jq /more ${EVERY_HELPER} --test-command 'jq -n 1+1' --test-stdout 2`;
    const log = await buildOn(`debian:${release}`, `jq:${release}`, `${BUNDLE} /usr/bin/jq /out --test\n${more}`);
    expect(log.match(/the test passed/g)).toHaveLength(2);
    expect(await runLocked([`jq:${release}`, '/usr/bin/jq', '-n', '1+1'])).toBe('2');
  });

  test("works on a musl builder that has only busybox, whatever that builder's variables load", async () => {
    const { path: root, remove } = sharedScratch();
    const compiler = 'musl-gcc';
    writeTree(root, { tmp: null, 'etc/passwd': 'root:x:0:0::/:/bin/sh\n' });
    cpSync('/lib/ld-musl-x86_64.so.1', `${root}/lib/ld-musl-x86_64.so.1`, { dereference: true });
    cpSync('/bin/busybox', `${root}/bin/busybox`);
    await execa('chroot', [root, '/bin/busybox', '--install', '-s', '/bin']);
    program(`${root}/bin/hi`, { needs: [library(`${root}/usr/lib/liba.so`, { compiler })], compiler });
    await engine.importFolder('musl', root).finally(remove);

    const steps = `ENV LD_PRELOAD=/usr/lib/liba.so NODE_OPTIONS=--require=/absent.js
${BUNDLE} /bin/hi /out --test
${BUNDLE} /bin/hi /more ${EVERY_HELPER} --test`;
    expect((await buildOn('musl', 'hi', steps)).match(/the test passed/g)).toHaveLength(2);
    expect(await runLocked(['hi', '/bin/hi'])).toBe('liba.so\nhi');
  });

  test('brings nothing of /elfbundle through a glob, a link or a trace', async () => {
    const steps = `RUN ln -s /elfbundle/bundle /usr/local/bin/bundle \\
 && printf '#!/bin/sh\\nbundle --version\\ncat /elfbundle/licenses/README\\n' | install /dev/stdin /script
${BUNDLE} /script /out --dynamic --include '/*/{tools,bin}/{busybox,id}'`;
    await buildOn('debian:13-slim', 'clean', steps);
    const files = await filesOf('clean');
    expect(files).toContain('usr/bin/id');
    expect(files.filter((path) => /elfbundle|busybox/.test(path))).toEqual([]);
  });

  test('brings what is asked for', async () => {
    await buildOn('debian:13-slim', 'asked', `${BUNDLE} id /out --add /elfbundle/tools/tini /init`);
    expect(await runLocked(['asked', '/init', '--', 'id', '-u'])).toBe('0');
  });

  test('keeps our libraries and variables from the program, traced or tested', async () => {
    const steps = `ENV NODE_OPTIONS=--theirs
RUN printf '#!/bin/sh\\n{ cat /proc/$$/maps; env; } >/tmp/seen\\n' | install /dev/stdin /script
${BUNDLE} /script /traced --dynamic
${BUNDLE} env /out --user 1000 --env A=1 --test --test-stdout "$(printf 'PATH=%s\\nHOME=/home/user1000\\nA=1' "$PATH")"`;
    await buildOn('debian:13-slim', 'seen', steps, '--target=builder');
    const seen = await engine.run(['seen', 'cat', '/tmp/seen']);
    expect(seen).toContain('/usr/lib/x86_64-linux-gnu/libc.so.6');
    expect(seen).not.toMatch(/elfbundle|LD_/i);
    expect(seen).toMatch(/^NODE_OPTIONS=--theirs$/m);
  });

  test('traces as another user where namespaces are allowed, with our own unshare and setpriv', async () => {
    const mounted = 'FROM debian:13-slim\nCOPY --from=elfbundle / /opt/elfbundle';
    await engine.build('copied', { Dockerfile: mounted });
    const bundle = ['/opt/elfbundle/bundle', 'id', '/out', '--user=1000', '--dynamic', '--test', '--json'];
    const { files } = JSON.parse(await engine.run(['--cap-add=SYS_ADMIN', 'copied', ...bundle]));
    expect(files.filter(({ path }) => /elfbundle|chroot|setpriv|unshare/.test(path))).toEqual([]);
  });

  test('gives one image ID for two builds of files with different times', async () => {
    const steps = `ARG SOURCE_DATE_EPOCH\nRUN cp /usr/bin/id /app\n${BUNDLE} /app /out`;
    const ids = [];
    for (const tag of ['first', 'second']) {
      await buildOn('debian:13-slim', tag, steps, '--no-cache', '--build-arg=SOURCE_DATE_EPOCH=0');
      ids.push((await engine.inspect(tag)).Id);
    }
    expect(ids[0]).toBe(ids[1]);
  });
});

test('the image carries a licence for Node, each helper and each library', async () => {
  const licences = ['elfbundle', 'node', 'npm/execa/license', 'common-licenses/GPL-2'];
  const packages = ['busybox-static', 'libbinutils', 'libc6', 'libstdc++6', 'strace', 'tini', 'upx-ucl', 'util-linux'];
  const expected = [...licences, ...packages.map((name) => `debian/${name}`)].map((name) => `licenses/${name}`);
  expect(await filesOf('elfbundle')).toEqual(expect.arrayContaining(expected));
});
