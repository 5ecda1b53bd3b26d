import { lstatSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle, tryBundle } from '../../support/cli.js';
import { bundled } from '../../support/needs.js';
import { installRpms, isGenerated, ownersByDpkg, staticRoot, writeApk } from '../../support/packages.js';
import { scratch } from '../../support/scratch.js';

const STATUS_D = 'var/lib/dpkg/status.d';
const read = (path) => readFileSync(path, 'utf8');
const recordsIn = (folder) => readdirSync(`${folder}/${STATUS_D}`).filter((name) => !name.endsWith('.md5sums'));

test("curl's packages and versions are dpkg's own answer for each file", async () => {
  const { folder, files } = await bundled(['curl']);
  const regular = [...files.values()].filter(({ type, path }) => type === 'file' && !isGenerated(path));
  const owners = ownersByDpkg(regular.map(({ path }) => path));
  expect(regular.map((file) => [file.path, file.package])).toEqual(
    regular.map(({ path }) => [path, owners.get(path)?.name ?? null]),
  );

  const recorded = recordsIn(folder).map((name) =>
    read(`${folder}/${STATUS_D}/${name}`)
      .match(/^(Package|Version): .*/gm)
      .join(' '),
  );
  const expected = new Set([...owners.values()].map(({ name, version }) => `Package: ${name} Version: ${version}`));
  expect(recorded.sort()).toEqual([...expected].sort());
});

test('the records are in the form that Syft and Trivy read', async () => {
  const { folder } = await bundled(['jq']);
  for (const name of ['os-release', 'debian_version']) {
    expect(lstatSync(`${folder}/etc/${name}`).isFile()).toBe(true);
    expect(read(`${folder}/etc/${name}`)).toBe(read(`/etc/${name}`));
  }
  expect(read(`${folder}/${STATUS_D}/libjq1`)).toMatch(
    /^Package: libjq1\nStatus: install ok installed\n(.+\n)*Architecture: .+\n(.+\n)*Source: jq.*\n(.+\n)+$/,
  );
  const sums = recordsIn(folder)
    .map((name) => read(`${folder}/${STATUS_D}/${name}.md5sums`))
    .join('');
  expect((await execa('md5sum', ['--check', '--strict'], { cwd: folder, input: sums })).stdout).toContain(
    'usr/bin/jq: OK',
  );
});

test('records survive --merge, --root and --from', async () => {
  const at = scratch();
  const { folder } = await bundled(['jq']);
  await bundled(['sed', 'getent', '--merge'], folder);
  expect(recordsIn(folder)).toEqual(expect.arrayContaining(['jq', 'libjq1', 'sed', 'libc6', 'libc-bin']));

  const again = await bundled(['--root', folder, 'jq']);
  expect(recordsIn(again.folder)).toEqual(['base-files', 'jq', 'libc6', 'libjq1', 'libonig5']);
  expect(read(`${again.folder}/${STATUS_D}/libc6`)).toBe(read(`${folder}/${STATUS_D}/libc6`));

  await bundle(['jq', `oci:${at}/base:1`]);
  await bundle(['sed', '--from', `oci:${at}/base:1`, `oci:${at}/top:1`]);
  await execa('umoci', ['unpack', '--image', `${at}/top:1`, `${at}/unpacked`]);
  expect(recordsIn(`${at}/unpacked/rootfs`)).toEqual(expect.arrayContaining(['jq', 'sed', 'libc6']));
});

test('a record with no file list is kept, since any file may be its own', async () => {
  const { folder } = await bundled(['jq']);
  rmSync(`${folder}/${STATUS_D}/libonig5.md5sums`);
  expect(recordsIn((await bundled(['--root', folder, 'jq'])).folder)).toContain('libonig5');
});

test('apk: the database holds the packages that gave a file, and grows with --merge', async () => {
  const root = writeApk(
    ...staticRoot({ 'etc/os-release': 'ID=alpine\nVERSION_ID=3.20.1', 'etc/alpine-release': '3.20.1\n' }),
  );
  const { folder } = await bundled(['--root', root, 'one']);
  expect(read(`${folder}/etc/os-release`)).toBe('ID=alpine\nVERSION_ID=3.20.1\n');
  const record = (name) => `P:${name}\nV:1.0-r0\nA:x86_64\nL:MIT\nF:usr/bin\nR:${name}\nZ:Q1AAAA\n\n`;
  expect(read(`${folder}/lib/apk/db/installed`)).toBe(record('one'));
  await bundled(['--root', root, 'two', '--merge'], folder);
  expect(read(`${folder}/lib/apk/db/installed`)).toBe(record('one') + record('two'));
});

test('rpm: the manifest holds the packages that gave a file, and survives --merge and --root', async () => {
  const root = installRpms(
    ...staticRoot({
      'etc/os-release': 'ID="rhel"\nVERSION_ID="9.4"\n',
      'etc/redhat-release': 'Red Hat Enterprise Linux release 9.4\n',
    }),
  );
  const manifestOf = (folder) => read(`${folder}/var/lib/rpmmanifest/container-manifest-2`);
  const { folder, files } = await bundled(['--root', root, 'one', '--with', 'licenses']);
  expect(manifestOf(folder)).toMatch(
    /^one\t1\.0-1\.el9\t\d+\t\d+\t\(none\)\t\(none\)\t\d+\tx86_64\t0\tone-1\.0-1\.el9\.src\.rpm\n$/,
  );
  expect(['/etc/redhat-release', '/usr/share/licenses/one/LICENSE'].filter((path) => !files.has(path))).toEqual([]);
  await bundled(['--root', root, 'two', '--merge'], folder);
  expect(manifestOf(folder).match(/^\w+/gm)).toEqual(['one', 'two']);
  expect(manifestOf((await bundled(['--root', folder, 'one'])).folder)).toBe(manifestOf(folder));
});

test('a damaged database is a warning, and an error only for --package', async () => {
  const [root] = staticRoot({ 'var/lib/rpm/rpmdb.sqlite': 'not a database' });
  const { report } = await bundled(['--root', root, 'one', '--sbom', `${scratch()}/sbom`]);
  expect(report.warnings).toEqual([
    expect.stringContaining('cannot read the package database /var/lib/rpm/rpmdb.sqlite: it is not an SQLite file'),
  ]);
  expect((await tryBundle(['--root', root, '--package', 'one', `${scratch()}/out`])).exitCode).toBe(1);
});

test("--with licenses adds each package's licence and the common texts that it refers to", async () => {
  const { folder, report } = await bundled(['sed', '--with', 'licenses']);
  expect(report.warnings).toEqual([]);
  for (const name of recordsIn(folder)) {
    const text = read(`${folder}/usr/share/doc/${name}/copyright`);
    expect(text).toBe(read(`/usr/share/doc/${name}/copyright`));
  }
  expect(read(`${folder}/usr/share/common-licenses/GPL-3`)).toContain('GNU GENERAL PUBLIC LICENSE');
});
