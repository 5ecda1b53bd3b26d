import { chmodSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { configOf, privateEngine, unpack } from '../../support/images.js';
import { bundleAsUser } from '../../support/privileges.js';
import { AUTH, homeWith, LOGIN, startRegistry } from '../../support/registry.js';
import { scratch, writeTree } from '../../support/scratch.js';

const FROM_SCRATCH = { os: 'linux', arch: 'amd64', dests: [{ ref: 'oci:out' }] };

function dinker(cwd, config, env = homeWith()) {
  writeFileSync(`${cwd}/dinker.json`, Buffer.isBuffer(config) ? config : JSON.stringify(config));
  return tryBundle(['dinker', 'dinker.json', '--json'], { cwd, env });
}

test('a base is pulled once, the files go on top, and the image is pushed under its hash', async () => {
  const [{ host }, cwd] = [await startRegistry({ auth: 'basic' }), scratch()];
  const inherited = ['--env', 'KEPT=1', '--workdir', '/base', '--user', '7', '--expose', '1', '--label', 'old=1'];
  await bundle(['sed', `docker://${host}/base:1`, ...inherited], {
    env: homeWith({ auths: { [host]: { auth: AUTH } } }),
  });
  program(`${cwd}/hello`);
  const login = { user: LOGIN.username, password: LOGIN.password };
  const config = {
    from: 'base.tar',
    from_pull: `docker://${host}/base:1`,
    from_user: login.user,
    from_password: login.password,
    from_http: true,
    files: [{ source: 'hello', dest: '/lib/hello', mode: '0755' }],
    dests: [{ ref: `docker://${host}/hello:{short_hash}`, ...login, http: true }, { ref: 'oci:out:{hash}' }],
    add_env: { NEW: '2' },
    cmd: ['/lib/hello'],
    ports: [{ port: 80 }, { port: 53, transport: 'udp' }],
    labels: { new: '2' },
    stop_signal: 'SIGINT',
  };
  const first = JSON.parse((await dinker(cwd, config)).stdout);
  const hash = first.digest.slice('sha256:'.length);
  expect(first).toMatchObject({ destinations: [`docker://${host}/hello:${hash.slice(0, 8)}`, `oci:out:${hash}`] });
  expect(first.warnings).toEqual([]);

  const root = await unpack(first.destinations[0], '--src-creds', `${login.user}:${login.password}`);
  expect((await runIn(root, ['/lib/hello'])).stdout).toBe('hello');
  expect((await configOf(`oci:${cwd}/out`)).config).toEqual({
    Env: [expect.stringMatching(/^PATH=/), 'KEPT=1', 'NEW=2'],
    WorkingDir: '/base',
    User: '7',
    Cmd: ['/lib/hello'],
    ExposedPorts: { '80/tcp': {}, '53/udp': {} },
    Labels: { new: '2' },
    StopSignal: 'SIGINT',
  });

  expect(JSON.parse((await dinker(cwd, { ...config, from_password: 'not asked' })).stdout)).toEqual(first);
  const own = { clear_env: true, user: '8', working_dir: '/own', dests: [{ ref: 'oci:own' }] };
  await dinker(cwd, { ...config, ...own });
  expect((await configOf(`oci:${cwd}/own`)).config).toMatchObject({ Env: ['NEW=2'], User: '8', WorkingDir: '/own' });
});

test('it adds only what is listed, needs no privileges, and warns of missing libraries', async () => {
  const cwd = writeTree(scratch(), { 'notes.txt': { text: 'x', mode: 0o664 } });
  chmodSync(cwd, 0o777);
  const files = [{ source: '/usr/bin/jq' }, { source: 'notes.txt', name: 'renamed' }];
  const dirs = [{ name: 'etc', mode: '750', files: [{ source: 'notes.txt', mode: '400' }] }];
  writeFileSync(
    `${cwd}/dinker.json`,
    JSON.stringify({ os: 'linux', arch: 'amd64', dest: 'oci:out', user: 'app', files, dirs }),
  );
  const { stderr } = await bundleAsUser(['dinker', 'dinker.json'], { cwd });

  expect(stderr).toMatch(/warning: \/jq is a dynamic program, and the image lacks .*libjq\.so\.1/);
  expect(stderr).toContain('runs as app, which its /etc/passwd does not list');
  expect(dump(await unpack(`oci:${cwd}/out`))).toEqual(['/etc/ 750', '/etc/notes.txt 400', '/jq 755', '/renamed 644']);
});

test('through a link named dinker, with the config in a pipe or as Windows saves it', async () => {
  const cwd = writeTree(scratch(), { café: 'x' });
  symlinkSync(CLI, `${cwd}/dinker`);
  const text = JSON.stringify({ ...FROM_SCRATCH, files: [{ source: 'café' }] }, null, 2);
  const { stdout: digest } = await execa('bash', ['-c', './dinker <(echo "$0")', text], { cwd });
  for (const encoding of ['utf8', 'utf16le']) {
    const saved = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, encoding);
    expect(JSON.parse((await dinker(cwd, saved)).stdout).digest).toBe(digest);
  }
});

test("host reaches an engine's socket with no docker program", async () => {
  const cwd = writeTree(scratch(), { one: '1', two: '2' });
  const [host, engine] = [`unix://${cwd}/engine.sock`, privateEngine()];
  const service = execa('podman', ['system', 'service', '--time=0', host], { env: engine, reject: false });
  onTestFinished(async () => void (service.kill() && (await service)));
  while (!existsSync(`${cwd}/engine.sock`) && service.exitCode === null) await sleep(20);

  const run = (config) => dinker(cwd, config, { PATH: cwd });
  const ref = 'docker-daemon:example.com/app:1';
  const pull = { from_pull: ref, from_host: host, files: [{ source: 'two' }], dests: [{ ref: 'oci:out' }] };
  expect((await run(pull)).stderr).toMatch(/cannot read docker-daemon:\S+ through unix:.*not known/);
  expect((await run({ ...FROM_SCRATCH, files: [{ source: 'one' }], dests: [{ ref, host }] })).exitCode).toBe(0);
  expect((await run(pull)).exitCode).toBe(0);
  expect(dump(await unpack(`oci:${cwd}/out`))).toEqual(['/one 644', '/two 644']);
});

test.each([
  [{ entrypont: [] }, 'unknown key entrypont; did you mean entrypoint?'],
  [{ files: [{ source: 'x', mode: 755 }] }, 'files[0].mode must be an octal number in a string'],
  [{ dests: [{ ref: 'oci:out', password: ['hunter2'] }] }, 'dests[0].password must be a string'],
  [{ dests: [{ ref: 'docker://me:hunter2@127.0.0.1/app' }] }, 'a login does not belong in it'],
  [{ dests: [{ ref: 'app' }] }, 'begin it with docker://'],
  [{ ports: [{ port: 70_000 }] }, 'ports[0].port must be a number from 1 to 65535'],
  [{ os: ' linux' }, 'os must be a name such as'],
  [{ add_env: { A: 'b\0' } }, 'add_env.A must be a string with no NUL'],
  [{ arch: undefined }, 'arch is missing, and there is no from'],
  [{ from: 'absent.tar' }, 'no from_pull to fetch it'],
  [{ files: [{ source: 'absent' }] }, 'cannot add absent: no such file'],
])('%j is named, and nothing is written', async (change, message) => {
  const cwd = scratch();
  const { stderr } = await dinker(cwd, { ...FROM_SCRATCH, files: [{ source: 'dinker.json' }], ...change });
  expect(stderr).toContain(message);
  expect([stderr.includes('hunter2'), readdirSync(cwd)]).toEqual([false, ['dinker.json']]);
});
