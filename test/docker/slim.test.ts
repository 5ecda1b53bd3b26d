import { chmodSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { execa } from 'execa';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CLI, PROJECT } from '../support/cli.js';
import { useEngine } from '../support/engine.js';
import { withScanners } from '../support/scanners.js';
import { scratch, writeTree } from '../support/scratch.js';

// Images that are built like the official ones are slimmed with no options, and put to uses that slim's run never saw.

const engine = useEngine();
const PATIENTLY = { timeout: 120_000, interval: 250 };

/** Builds `official/NAME` as the image NAME, and slims it to NAME:slim. */
async function slimmed(name, ...outputs) {
  await engine.build(name, `${PROJECT}/test/docker/official/${name}`);
  const [enter, ...words] = engine.onNetwork;
  const args = ['slim', `docker-daemon:${name}:latest`, `docker-daemon:${name}:slim`, '--json', ...outputs];
  // The engine's network has every port free.
  const { stdout, stderr } = await execa(enter, [...words, process.execPath, CLI, ...args], { env: engine.env });
  return { result: JSON.parse(stdout), stderr };
}

/** Starts a container until the test ends. `ready` repeats a question until it is answered, and shows the log if not. */
async function started(...args) {
  const { id, address } = await engine.start(args);
  onTestFinished(() => engine.docker(['rm', '--force', '--volumes', id]));
  const log = async () => (await engine.tryDocker(['logs', id], { all: true })).all;
  const ready = async (ask) => {
    const isSettled = () => ask().catch(async () => !(await engine.inspect(id)).State.Running && 'ended');
    const answer = await vi.waitUntil(isSettled, PATIENTLY).catch(() => 'ended');
    if (answer === 'ended') throw new Error(`the container did not answer:\n${await log()}`);
    return answer;
  };
  return { id, address, log, ready };
}

async function onNetwork(...command) {
  const [enter, ...words] = engine.onNetwork;
  return (await execa(enter, [...words, ...command])).stdout;
}

const get = (address, path) => onNetwork('curl', '--silent', '--noproxy', '*', `http://${address}${path}`);

function openFolder(files = {}) {
  const folder = writeTree(scratch(), files);
  chmodSync(folder, 0o755);
  return folder;
}

test('nginx serves all of its site, and its hooks fill in templates and tune it', async () => {
  const { result } = await slimmed('nginx');
  expect(result.warnings).toEqual([]);
  const templates = openFolder({ 'more.conf.template': 'server { listen 81; return 200 "${GREETING}"; }' });
  const use = [`--volume=${templates}:/etc/nginx/templates`, '--env=GREETING=hello', '--env=TUNE_WORKERS=1'];
  const { id, address, log, ready } = await started(...use, 'nginx:slim');

  expect(await ready(() => get(address, ':81/'))).toBe('hello');
  const pages = await Promise.all(['/style.css', '/docs/', '/robots.txt', '/absent'].map((path) => get(address, path)));
  expect(pages).toEqual([expect.stringContaining('teal'), '<p>docs</p>', 'User-agent: *', '<p>lost</p>']);
  expect(await log()).toMatch(/tuned on \d+.*GET \/robots.txt/s);
  await engine.docker(['exec', id, 'nginx', '-s', 'reload']);
});

test("redis takes over a volume of root's, drops its privileges and saves there, also under its profile", async () => {
  const profile = `${scratch()}/seccomp.json`;
  await slimmed('redis', '--seccomp', profile);
  const data = openFolder({ 'left-by-root': '' });
  const { address, ready } = await started(`--volume=${data}:/data`, 'redis:slim');
  expect(await ready(() => onNetwork('redis-cli', '-h', address, 'set', 'a', '1'))).toBe('OK');
  expect(await onNetwork('redis-cli', '-h', address, 'save')).toBe('OK');
  const [saved, left] = ['dump.rdb', 'left-by-root'].map((name) => statSync(`${data}/${name}`).uid);
  expect([saved > 0, left]).toEqual([true, saved]);

  const confined = await started('--init', `--security-opt=seccomp=${profile}`, 'redis:slim');
  expect(await confined.ready(() => onNetwork('redis-cli', '-h', confined.address, 'ping'))).toBe('PONG');
});

test('postgres makes its database and runs init scripts, as its own user and as one with no account', async () => {
  await slimmed('postgres');
  const scripts = openFolder({
    '1.sql': "CREATE EXTENSION citext; SET timezone = 'Asia/Tokyo'; CREATE TABLE t (n int, name citext);",
    '2.sql.gz': gzipSync('INSERT INTO t VALUES (7);'),
  });
  const data = openFolder();
  await execa('chown', ['12345', data]);
  const query = 'SELECT n FROM t';
  for (const use of [[], ['--user=12345', `--volume=${data}:/var/lib/postgresql/data`]]) {
    const { address, ready } = await started(
      ...use,
      `--volume=${scripts}:/docker-entrypoint-initdb.d`,
      'postgres:slim',
    );
    const client = ['--entrypoint=psql', 'postgres', `postgres://postgres:example@${address}`, '-Atc', query];
    expect(await ready(() => engine.run(client))).toBe('7');
  }
});

test('a Flask site stays healthy, serves what no link leads to, and shows Syft its packages', async () => {
  const at = scratch();
  const { result, stderr } = await slimmed('flask', '--to', `${at}/root`, '--sbom', `${at}/sbom.cdx.json`);
  expect(stderr).toContain('the same on 2 requests and the health check');
  const { id, address, ready } = await started('flask:slim');
  await ready(async () => (await engine.inspect(id)).State.Health.Status === 'healthy');
  expect(await get(address, ':8000/static/style.css')).toContain('teal');
  expect(await get(address, ':8000/unlinked')).toBe('<p>3</p>');

  const modules = result.files.flatMap(({ path }) => /-packages\/(\w+)\/__init__\.py$/.exec(path)?.[1] ?? []);
  expect(modules).toEqual(expect.arrayContaining(['flask', 'jinja2', 'werkzeug']));
  for (const scan of [
    ['scan', '--from', 'dir', `${at}/root`],
    ['convert', `${at}/sbom.cdx.json`],
  ]) {
    const { artifacts } = JSON.parse((await withScanners(['syft', ...scan, '--output', 'syft-json'])).stdout);
    const found = artifacts.flatMap(({ type, name }) => (type === 'python' ? name.toLowerCase() : []));
    expect(found.sort()).toEqual(modules.sort());
  }
});
