import { appendFileSync, cpSync, existsSync, mkdirSync, readFileSync, readlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { debianTar } from '../../support/debian.js';
import { configOf, rawManifest, unpack } from '../../support/images.js';
import { scratch, writeTree } from '../../support/scratch.js';

const LIBC = '/usr/lib/x86_64-linux-gnu/libc.so.6';
const ACCOUNTS = 'root:x:0:0::/root:/bin/sh\napp:x:777:777::/home/app:/bin/sh\n';

/** A base of umoci's making, with sed and this machine's libc under a merged /usr. Returns its working folder. */
async function makeBase(change = () => {}) {
  const cwd = scratch();
  await bundle(['/bin/sed', 'root', '--without', 'all'], { cwd });
  writeTree(`${cwd}/root`, { 'etc/passwd': ACCOUNTS, 'etc/group': 'app:x:777:\n' });
  change(`${cwd}/root`);
  const settings = ['--config.env', 'PATH=/opt:/usr/bin', '--config.label', 'a=base', '--config.cmd', 'old'];
  await execa('umoci', ['init', '--layout', 'base'], { cwd });
  await execa('umoci', ['new', '--image', 'base:1'], { cwd });
  await execa('umoci', ['insert', '--image', 'base:1', 'root', '/'], { cwd });
  await execa('umoci', ['config', '--image', 'base:1', '--config.user', 'app', ...settings], { cwd });
  return cwd;
}

test('the base keeps its layers, config, accounts and links, and its files are not repeated', async () => {
  const cwd = await makeBase();
  writeTree(cwd, { extra: 'x' });
  const args = ['id', 'oci:out', '--from', 'oci:base:1', '--label', 'b=ours', '--add', 'extra', '/lib/extra', '--json'];
  const { files } = JSON.parse((await bundle(args, { cwd })).stdout);
  expect(files.map(({ path }) => path)).toEqual(expect.not.arrayContaining([LIBC]));

  const [base, ours] = [await rawManifest(`oci:${cwd}/base:1`), await rawManifest(`oci:${cwd}/out`)];
  expect(ours.layers.slice(0, -1)).toEqual(base.layers);
  expect((await configOf(`oci:${cwd}/out`)).config).toEqual({
    Entrypoint: ['/usr/bin/id'],
    Env: ['PATH=/opt:/usr/bin'],
    Labels: { a: 'base', b: 'ours' },
    User: 'app',
  });
  const root = await unpack(`oci:${cwd}/out`);
  expect([readlinkSync(`${root}/lib`), existsSync(`${root}/usr/lib/extra`)]).toEqual(['usr/lib', true]);
  expect(readFileSync(`${root}/etc/passwd`, 'utf8')).toContain(ACCOUNTS);
  expect((await runIn(root, ['id', '-un', '777'])).stdout).toBe('app');
  expect((await runIn(root, ['sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
});

test('a whole Debian goes on working under our layer', async () => {
  const image = `oci:${scratch()}/layout`;
  await bundle(['jq', image, '--from', `tar:${await debianTar('apt')}`, '--user', 'www-data', '--compression', 'none']);
  const root = await unpack(image);
  const script = 'jq -n 1 && id www-data && dpkg --audit && dpkg-query -f "\\${Package}" -W bash';
  expect((await execa('chroot', [root, 'bash', '-c', script])).stdout).toMatch(/^1\nuid=33\(www-data\).*\nbash$/);
});

test('a base may be in any transport, media type and compression', async () => {
  const cwd = await makeBase();
  const copy = (...args) => execa('skopeo', ['copy', '-q', 'oci:base:1', ...args], { cwd });
  await copy('docker-archive:docker.tar:base:1');
  await copy('oci-archive:zstd.tar', '--dest-compress', '--dest-compress-format', 'zstd');
  await copy('oci:v2:1', '--format', 'v2s2');
  await execa('gzip', ['-k1', 'docker.tar'], { cwd });
  await execa('tar', ['-cf', 'bare.tar', '-C', 'root', '.'], { cwd });
  expect((await rawManifest(`oci-archive:${cwd}/zstd.tar`)).layers[0].mediaType).toMatch(/zstd$/);

  const bases = [
    'docker-archive:docker.tar',
    'docker.tar.gz',
    'oci-archive:zstd.tar',
    'oci:v2',
    'tar:bare.tar',
    'root',
  ];
  for (const from of bases) {
    await bundle(['jq', 'docker-archive:out.tar', '--from', from], { cwd });
    const { layers } = await rawManifest(`oci-archive:${cwd}/out.tar`);
    expect(layers.map(({ mediaType }) => mediaType.split('.')[1])).toEqual(['oci', 'oci']);
    const root = await unpack(`oci-archive:${cwd}/out.tar`, '--dest-compress-format', 'gzip', '--dest-compress');
    expect((await runIn(root, ['sed', 's/a/b/'], { input: 'a' })).stdout, from).toBe('b');
    expect((await runIn(root, ['jq', '-n', '1'])).stdout, from).toBe('1');
  }
});

test('a base with another glibc is a named clash', async () => {
  const cwd = await makeBase((root) => appendFileSync(root + LIBC, 'another build'));
  const { exitCode, stderr } = await tryBundle(['jq', 'oci:out', '--from', 'oci:base'], { cwd });
  expect([exitCode, existsSync(`${cwd}/out`)]).toEqual([1, false]);
  expect(stderr).toContain(`${LIBC}: a different libc is already there`);
});

test('on a musl base, whose /lib is a folder, both libcs work', async () => {
  const cwd = scratch();
  program(`${cwd}/root/bin/hello`, { compiler: 'musl-gcc' });
  mkdirSync(`${cwd}/root/lib`);
  cpSync('/lib/ld-musl-x86_64.so.1', `${cwd}/root/lib/ld-musl-x86_64.so.1`, { dereference: true });
  await bundle(['/bin/sed', 'oci:out', '--from', 'root'], { cwd });

  const root = await unpack(`oci:${cwd}/out`);
  expect((await runIn(root, ['/bin/hello'])).stdout).toBe('hello');
  expect((await runIn(root, ['/bin/sed', 's/a/b/'], { input: 'a' })).stdout).toBe('b');
});

test('merge makes an index that skopeo and --from choose from, and refuses two of a kind', async () => {
  const cwd = scratch();
  program(`${cwd}/arm`, { compiler: 'aarch64-linux-gnu-gcc', flags: ['-static'] });
  await bundle(['./arm', 'oci-archive:arm.tar', '--label', 'cpu=arm'], { cwd });
  await bundle(['true', 'oci:amd', '--label', 'cpu=amd'], { cwd });
  const { stdout } = await bundle(['merge', 'oci-archive:arm.tar', 'oci:amd', 'oci:both:1'], { cwd });
  expect((await bundle(['merge', 'oci:amd', 'arm.tar', 'oci-archive:both.tar'], { cwd })).stdout).toBe(stdout);

  const { manifests } = await rawManifest(`oci:${cwd}/both:1`);
  expect(manifests.map(({ platform }) => platform.architecture)).toEqual(['amd64', 'arm64']);
  const root = await unpack(`oci-archive:${cwd}/both.tar`, '--override-arch', 'arm64');
  expect((await execa('qemu-aarch64-static', [`${root}${cwd}/arm`])).stdout).toBe('arm');
  await bundle(['./arm', 'oci:on-top', '--from', 'oci:both'], { cwd });
  expect((await configOf(`oci:${cwd}/on-top`)).config.Labels).toEqual({ cpu: 'arm' });

  const twice = await tryBundle(['merge', 'oci:both', 'oci:amd', 'oci:twice'], { cwd });
  expect([twice.exitCode, existsSync(`${cwd}/twice`)]).toEqual([1, false]);
  expect(twice.stderr).toContain('both are for linux/amd64');
  const wrong = await tryBundle(['./arm', 'oci:wrong', '--from', 'oci:amd'], { cwd });
  expect(wrong.stderr).toContain('for linux/arm64: it has linux/amd64');
});
