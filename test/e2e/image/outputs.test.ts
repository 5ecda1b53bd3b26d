import {
  appendFileSync,
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle as bundleInProcess } from '../../../src/index.js';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { blobFile, configOf, privateEngine, rawManifest, readJson, sha256, unpack } from '../../support/images.js';
import { bundleAsUser } from '../../support/privileges.js';
import { scratch, writeTree } from '../../support/scratch.js';

const PATH = 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

test('one archive is both an OCI and a Docker archive, and its program runs', async () => {
  const archive = `${scratch()}/jq.tar`;
  const { stdout: digest } = await bundle(['jq', `oci-archive:${archive}`, '--tag', 'example.com/jq:1']);

  const { stdout: manifest } = await execa('skopeo', ['inspect', '--raw', `oci-archive:${archive}:1`]);
  expect(digest).toBe(sha256(manifest));
  for (const image of [`oci-archive:${archive}`, `docker-archive:${archive}:example.com/jq:1`]) {
    expect((await configOf(image)).config).toEqual({ Entrypoint: ['/usr/bin/jq'], Env: [PATH] });
    expect((await runIn(await unpack(image), ['/usr/bin/jq', '-n', '6*7'])).stdout).toBe('42');
  }
});

test('every destination gets the same files', async () => {
  const cwd = scratch();
  const others = ['oci:layout:v1', 'docker-archive:d.tar:jq:1', 'tar:bare.tgz', 'tar:-'];
  const args = ['jq', 'folder', ...others.flatMap((each) => ['--to', each])];
  const { stdout } = await bundle(args, { cwd, encoding: 'buffer', stripFinalNewline: false });
  writeTree(cwd, { piped: null, bare: null });
  await execa('tar', ['-xC', 'piped'], { cwd, input: stdout });
  await execa('tar', ['-xzf', 'bare.tgz', '-C', 'bare'], { cwd });

  const roots = [await unpack(`oci:${cwd}/layout:v1`), await unpack(`docker-archive:${cwd}/d.tar`)];
  for (const root of [...roots, `${cwd}/piped`, `${cwd}/bare`]) expect(dump(root)).toEqual(dump(`${cwd}/folder`));
  expect(sha256(stdout)).toBe((await configOf(`oci:${cwd}/layout:v1`)).rootfs.diff_ids[0]);
});

test('an archive that is packed in place is the same as one that is streamed', async () => {
  const [cwd, args] = [scratch(), ['jq', '--layers', 'split', '--tag', 'jq:1']];
  await bundle([...args, 'oci-archive:jq.tar'], { cwd, env: { TMPDIR: '/nonexistent' } });
  const { stdout } = await bundle([...args, 'oci-archive:-'], { encoding: 'buffer', stripFinalNewline: false });
  expect(sha256(readFileSync(`${cwd}/jq.tar`))).toBe(sha256(stdout));
});

test('setuid bits, owners, capabilities, hard links, empty folders and odd names are kept in a layer', async () => {
  const source = writeTree(scratch(), { empty: null, [`${'long '.repeat(40)}é\n`]: 'x' });
  program(`${source}/app`);
  chownSync(`${source}/app`, 1234, 300_000);
  chmodSync(`${source}/app`, 0o4755);
  linkSync(`${source}/app`, `${source}/twin`);
  await execa('setcap', ['cap_setuid,cap_net_raw=ep', `${source}/app`]);
  const image = `oci:${scratch()}/layout`;
  await bundle([`${source}/app`, image, '--include', source]);

  const root = await unpack(image);
  expect(dump(root + source)).toEqual(dump(source));
  expect(statSync(`${root}${source}/twin`).nlink).toBe(2);
  expect((await execa('getcap', [`${root}${source}/app`])).stdout).toContain('cap_setuid,cap_net_raw=ep');
});

test('the bytes depend on neither time, umask, zone, cores, user nor the order of arguments', async () => {
  const source = writeTree(scratch(), { a: 'a', b: 'b' });
  const out = scratch();
  chmodSync(out, 0o777);
  const parts = [['/usr/bin/jq'], ['/usr/bin/sed'], ['--add', `${source}/a`, '/a'], ['--add', `${source}/b`, '/b']];
  parts.push(['--env', 'A=1'], ['--env', 'B=2'], ['--label', 'x=1'], ['--label', 'y=2'], ['--expose', '2']);
  parts.push(['--expose', '1']);
  await bundle([...parts.flat(), `oci-archive:${out}/1.tar`]);
  utimesSync(`${source}/a`, 1000, 1000);
  const elsewhere = ['-c', 'umask 077; TZ=Asia/Tokyo LC_ALL=C exec taskset -c 0 "$@"', 'sh', process.execPath, CLI];
  await execa('sh', [...elsewhere, ...parts.toReversed().flat(), `oci-archive:${out}/2.tar`]);
  expect((await bundleAsUser([...parts.flat(), `oci-archive:${out}/3.tar`])).exitCode).toBe(0);

  expect(new Set(readdirSync(out).map((name) => sha256(readFileSync(`${out}/${name}`)))).size).toBe(1);
});

test('SOURCE_DATE_EPOCH dates everything, and bytecode stays as valid or as stale as it was', async () => {
  const source = writeTree(scratch(), { 'fresh.py': 'x = 1', 'stale.py': 'x = 1' });
  await execa('/usr/bin/python3', ['-m', 'compileall', '--invalidation-mode', 'timestamp', source]);
  utimesSync(`${source}/stale.py`, 5, 5);
  const image = `oci:${scratch()}/layout`;
  await bundle(['--add', source, '/app', image], { env: { SOURCE_DATE_EPOCH: '1700000000' } });

  const root = await unpack(image);
  expect((await configOf(image)).created).toBe('2023-11-14T22:13:20Z');
  expect(statSync(`${root}/app/fresh.py`).mtimeMs).toBe(1_700_000_000_000);
  const { stderr } = await execa('/usr/bin/python3', ['-vBc', 'import fresh, stale'], { cwd: `${root}/app` });
  expect(stderr).toMatch(/fresh\.\S+\.pyc matches/);
  expect(stderr).toContain("bytecode is stale for 'stale'");
});

test("the platform is the program's, not the builder's", async () => {
  const folder = scratch();
  program(`${folder}/arm`, { compiler: 'arm-linux-gnueabihf-gcc', flags: ['-static'] });
  await bundle([`${folder}/arm`, `oci:${folder}/layout`, '--compression', 'none']);
  expect(await configOf(`oci:${folder}/layout`)).toMatchObject({ os: 'linux', architecture: 'arm', variant: 'v7' });
  expect((await rawManifest(`oci:${folder}/layout`)).layers[0].mediaType).toMatch(/\.tar$/);
});

test('a layout keeps its other tags, also when runs write to it side by side', async () => {
  const layout = `${scratch()}/layout`;
  await Promise.all(['jq', 'sed', 'true'].map((name) => bundle([name, `oci:${layout}:${name}`])));
  await bundle(['false', `oci:${layout}:true`]);

  const { stdout } = await execa('umoci', ['ls', '--layout', layout]);
  expect(stdout.split('\n').sort()).toEqual(['jq', 'sed', 'true']);
  expect((await configOf(`oci:${layout}:true`)).config.Entrypoint).toEqual(['/usr/bin/false']);
  expect(readdirSync(layout)).toEqual(['blobs', 'index.json', 'oci-layout']);
});

test('split layers: programs share libc, and a rebuild changes only the last', async () => {
  const folder = scratch();
  const layersOf = async (input) => {
    await bundle([input, `oci:${folder}/layout`, '--layers', 'split']);
    return (await rawManifest(`oci:${folder}/layout`)).layers.map(({ digest }) => digest);
  };
  cpSync('/usr/bin/jq', `${folder}/jq`);
  const [sed, before] = [await layersOf('sed'), await layersOf(`${folder}/jq`)];
  appendFileSync(`${folder}/jq`, 'rebuilt');
  const after = await layersOf(`${folder}/jq`);

  expect(sed[0]).toBe(before[0]);
  expect(after.map((digest, index) => digest === before[index])).toEqual([true, true, false]);
  expect((await runIn(await unpack(`oci:${folder}/layout`), [`${folder}/jq`, '-n', '1'])).stdout).toBe('1');
});

test('podman loads the image under its names, and gives it back', async () => {
  const env = privateEngine();
  const engine = ['--runtime', 'podman'];
  await bundle(['jq', 'docker-daemon:example.com/jq:1', '--tag', 'example.com/jq:2', ...engine], { env });
  const { stdout: names } = await execa('podman', ['images', '--format', '{{.Repository}}:{{.Tag}}'], { env });
  expect(names.split('\n').sort()).toEqual(['example.com/jq:1', 'example.com/jq:2']);

  const image = `oci:${scratch()}/layout`;
  await bundle(['sed', image, '--from', 'docker-daemon:example.com/jq:1', ...engine], { env });
  expect((await runIn(await unpack(image), ['jq', '-n', '1'])).stdout).toBe('1');
});

test('when the engine fails, no other output appears', async () => {
  const cwd = writeTree(scratch(), { engine: { text: '#!/bin/sh\necho no daemon >&2; exit 1', mode: 0o755 } });
  const args = ['true', 'out', '--to', 'oci:layout', '--to', 'docker-daemon:a:1', '--runtime', './engine'];
  const { exitCode, stderr } = await tryBundle(args, { cwd });
  expect([exitCode, readdirSync(cwd)]).toEqual([1, ['engine']]);
  expect(stderr).toContain('no daemon');
});

test.each(['oci-archive:app.tar', 'oci:layout', 'tar:bare.tar'])('a full disk leaves %s as it was', async (output) => {
  const [disk, temporary] = [scratch(), scratch()];
  const script = `mount -t tmpfs -o size=4m none "$0" && cd "$0" && "$@" true ${output} || exit 99
    state() { find . -type f -exec sha256sum {} + -o -print | sort; }
    before=$(state); "$@" curl ${output}; status=$?; [ "$before" = "$(state)" ] && exit $status`;
  const options = { env: { TMPDIR: temporary }, reject: false };
  const { stderr, exitCode } = await execa(
    'unshare',
    ['-m', 'sh', '-c', `${script}; exit 98`, disk, process.execPath, CLI],
    options,
  );
  expect(stderr).toMatch(/error: cannot write \S+: no space left on device/);
  expect([exitCode, readdirSync(temporary)]).toEqual([1, []]);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s while packing leaves the old archive and nothing else', async (signal, status) => {
  const [cwd, temporary] = [writeTree(scratch(), { 'app.tar': 'old' }), scratch()];
  const running = tryBundle(['ffmpeg', 'oci-archive:app.tar'], { cwd, env: { TMPDIR: temporary } });
  while (readdirSync(cwd).length === 1 && running.exitCode === null) await sleep(5);
  running.kill(signal);
  expect((await running).exitCode).toBe(status);
  expect([readdirSync(cwd), readdirSync(temporary)]).toEqual([['app.tar'], []]);
  expect(readFileSync(`${cwd}/app.tar`, 'utf8')).toBe('old');
});

test('a source that changes while it is packed is an error', async () => {
  const folder = writeTree(scratch(), { data: 'x'.repeat(20_000_000) });
  const onProgress = ({ type }) => type === 'transfer' && appendFileSync(`${folder}/data`, 'more');
  const call = { inputs: [], add: [[`${folder}/data`, '/data']], output: `oci:${folder}/layout`, onProgress };
  await expect(bundleInProcess(call)).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  expect(existsSync(`${folder}/layout`)).toBe(false);
});

test('a folder that is no layout is left alone, and a damaged blob in a layout is replaced', async () => {
  const cwd = writeTree(scratch(), { 'mine/notes': 'x' });
  expect((await tryBundle(['true', 'oci:mine'], { cwd })).stderr).toContain('is no OCI image layout');
  expect(readdirSync(`${cwd}/mine`)).toEqual(['notes']);

  await bundle(['true', 'oci:layout'], { cwd });
  const [{ digest }] = readJson(`${cwd}/layout/index.json`).manifests;
  writeFileSync(blobFile(`${cwd}/layout`, digest), 'damaged');
  await bundle(['true', 'oci:layout'], { cwd });
  expect(sha256(readFileSync(blobFile(`${cwd}/layout`, digest)))).toBe(digest);
});

test('what an engine would refuse at the first start is said at once', async () => {
  const args = ['true', `oci:${scratch()}/layout`, '--entrypoint', '/nope', '--healthcheck', 'probe'];
  const { stderr } = await tryBundle(args);
  expect(stderr).toContain('runs /nope, which is not a program in the image');
  expect(stderr).toContain('health check runs probe');
});
