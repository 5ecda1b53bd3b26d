import { chmodSync, chownSync, cpSync, linkSync, lstatSync, utimesSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, CLI, PROJECT } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { bundleAsUser } from '../../support/privileges.js';
import { scratch, writeTree } from '../../support/scratch.js';

async function source() {
  const at = writeTree(scratch(), { empty: null, spool: null, 'read-only/file': 'x', data: 'x' });
  chmodSync(program(`${at}/setuid`), 0o4755);
  await execa('/usr/sbin/setcap', ['cap_net_raw,cap_bpf=ep', program(`${at}/ping`)]);
  chownSync(`${at}/data`, 1234, 5678);
  linkSync(`${at}/data`, `${at}/same`);
  chmodSync(`${at}/spool`, 0o1777);
  chmodSync(`${at}/read-only`, 0o555);
  for (const name of ['data', 'read-only']) utimesSync(`${at}/${name}`, 1e9, 1e9);
  return at;
}

async function expectAllKept(at, copy) {
  expect(dump(copy)).toEqual(dump(at));
  expect(lstatSync(`${copy}/same`).ino).toBe(lstatSync(`${copy}/data`).ino);
  expect((await execa('/usr/sbin/getcap', [`${copy}/ping`])).stdout).toBe(`${copy}/ping cap_net_raw,cap_bpf=ep`);
}

test('a folder keeps modes, owners, times, capabilities, hard links and empty folders, whatever the umask', async () => {
  const [at, out] = [await source(), `${scratch()}/out`];
  await execa('sh', ['-c', 'umask 077; exec "$@"', 'sh', process.execPath, CLI, `${at}/ping`, out, '-i', at]);
  await expectAllKept(at, out + at);
  expect(['data', 'read-only'].map((name) => lstatSync(`${out}${at}/${name}`).mtimeMs)).toEqual([1e12, 1e12]);
  expect(lstatSync(out).mode & 0o777).toBe(0o755);
});

test('capabilities are kept where libcap has no tools', async () => {
  const [at, out] = [await source(), `${scratch()}/out`];
  const hidden = 'for tool in getcap setcap; do mount --bind /dev/null /usr/sbin/$tool; done; exec "$@"';
  await execa('unshare', ['-m', 'sh', '-ec', hidden, 'sh', process.execPath, CLI, `${at}/ping`, out, '-i', at]);
  await expectAllKept(at, out + at);
});

test('capabilities are kept where the add-on is not installed', async () => {
  const [at, out, alone] = [await source(), `${scratch()}/out`, scratch()];
  for (const name of ['bundle.cjs', 'parts'])
    cpSync(`${PROJECT}/dist/${name}`, `${alone}/${name}`, { recursive: true });
  const run = (...args) => execa(process.execPath, [`${alone}/bundle.cjs`, ...args]);
  expect((await run('doctor', '--runtime', '/bin/true')).stdout).toMatch(/ok +getcap +\/usr\/sbin\/getcap/);
  await run(`${at}/ping`, out, '-i', at);
  await expectAllKept(at, out + at);
});

test.each([
  ['root', bundle],
  ['an ordinary user', bundleAsUser],
])('a layer that %s writes keeps them too', async (_, run) => {
  const [at, work] = [await source(), scratch()];
  chmodSync(work, 0o777);
  await run([`${at}/ping`, `oci:${work}/oci:v`, '-i', at]);
  await execa('umoci', ['unpack', '--image', `${work}/oci:v`, `${work}/bundle`]);
  await expectAllKept(at, `${work}/bundle/rootfs${at}`);
});

test('an ordinary user is told what their folder lacks, and it still runs', async () => {
  const [at, work] = [await source(), scratch()];
  chmodSync(work, 0o777);
  const { exitCode, stderr } = await bundleAsUser([`${at}/ping`, `${work}/out`, '-i', at]);
  expect(exitCode).toBe(0);
  expect(stderr).toContain(`warning: dropped the setuid and setgid bits of ${at}/setuid`);
  expect(stderr).toContain(`warning: could not keep the owner of ${at}/data, ${at}/same`);
  expect(stderr).toContain(`warning: could not keep the capabilities of ${at}/ping`);
  expect(dump(`${work}/out${at}`)).toContain('/setuid 755 65534:65534');
  expect((await runIn(`${work}/out`, [`${at}/ping`])).stdout).toBe('ping');
});

test('a program in a private folder can be reached by --user', async () => {
  const [at, out] = [scratch(), scratch()];
  const app = program(`${at}/private/app`);
  chmodSync(`${at}/private`, 0o700);
  await bundle([app, out, '--user', '65532']);
  expect((await execa('/usr/sbin/chroot', ['--userspec=65532:65532', out, app])).stdout).toBe('app');
});
