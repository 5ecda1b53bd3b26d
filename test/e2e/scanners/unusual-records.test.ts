import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { execaSync } from 'execa';
import { describe, expect, test } from 'vitest';
import { headersInNdb } from '../../../src/packages/rpm/ndb.js';
import { bundle } from '../../support/cli.js';
import { bundled } from '../../support/needs.js';
import { installRpms, queryRpm, staticRoot, writeChisel, writeDpkg } from '../../support/packages.js';
import { scratch, writeTree } from '../../support/scratch.js';

const UBUNTU = { 'etc/os-release': 'ID=ubuntu\nVERSION_ID="24.04"\n' };
const STATUS_D = 'var/lib/dpkg/status.d';
const recordsIn = (folder) => readdirSync(`${folder}/${STATUS_D}`).filter((name) => !name.endsWith('.md5sums'));

function withoutLists(root, packages) {
  writeDpkg(root, packages);
  rmSync(`${root}/var/lib/dpkg/info`, { recursive: true });
}

describe('a chiselled Ubuntu', () => {
  test('with a status file and no lists has all its packages recorded, also by slim and in the SBOM', async () => {
    const [[root, packages], at] = [staticRoot(UBUNTU), scratch()];
    withoutLists(root, packages);
    const { folder, report } = await bundled(['--root', root, 'one', '--sbom', `${at}/sbom.json`]);
    expect(recordsIn(folder)).toEqual(['idle', 'one', 'two']);
    expect(report.warnings).toEqual([expect.stringContaining('has no file lists for one, two')]);
    expect(readFileSync(`${at}/sbom.json`, 'utf8')).toContain('pkg:deb/ubuntu/one@1.0-1');

    await bundle(['slim', root, `${at}/slim`, '--entrypoint', '/usr/bin/one']);
    expect(recordsIn(`${at}/slim`)).toEqual(['idle', 'one', 'two']);
  });

  test('with only a manifest has the owners recorded, and a bundle of the bundle keeps them', async () => {
    const [root, packages] = staticRoot(UBUNTU);
    const { folder, files, report } = await bundled(['--root', writeChisel(root, packages), 'one']);
    expect([recordsIn(folder), files.get('/usr/bin/one').package]).toEqual([['one'], 'one']);
    expect(readFileSync(`${folder}/${STATUS_D}/one`, 'utf8')).toMatch(/Architecture: amd64\nVersion: 1.0-1\n/);
    expect(report.warnings).toEqual([expect.stringContaining('names no source packages')]);
    expect(recordsIn((await bundled(['--root', folder, 'one'])).folder)).toEqual(['one']);
  });

  test('with both has the owners from the one, and their sources from the other', async () => {
    const [root, packages] = staticRoot(UBUNTU);
    withoutLists(writeChisel(root, packages), { ...packages, one: { Source: 'origin' } });
    const { folder, report } = await bundled(['--root', root, 'one']);
    expect([recordsIn(folder), report.warnings]).toEqual([['one'], []]);
    expect(readFileSync(`${folder}/${STATUS_D}/one`, 'utf8')).toContain('Source: origin');
  });

  test.each([
    ['not zstd', Buffer.from('{}')],
    ['not JSON', execaSync('zstd', { input: 'text', encoding: 'buffer' }).stdout],
  ])('whose manifest is %s is bundled with a warning', async (_, bytes) => {
    const [root, packages] = staticRoot(UBUNTU);
    writeFileSync(`${writeChisel(root, packages)}/var/lib/chisel/manifest.wall`, bytes);
    const { report } = await bundled(['--root', root, 'one']);
    expect(report.warnings).toEqual([expect.stringContaining('cannot read the package database /var/lib/chisel')]);
  });
});

test.each([
  ['owns nothing of it', (root) => writeDpkg(root, { other: { files: ['/usr/share/idle'] } })],
  ['is of a kind that we cannot read', (root) => writeTree(root, { 'var/lib/pacman/local/one-1.0-1/desc': '' })],
])('a result with no record is warned of when the database %s', async (_, write) => {
  const root = write(staticRoot(UBUNTU)[0]);
  expect((await bundled(['--root', root, 'one'])).report.warnings).toEqual([expect.stringContaining('will see none')]);
  expect((await bundled(['--root', root, 'one', '--without', 'package-db'])).report.warnings).toEqual([]);
});

test("a static program of one's own, on this machine, needs no record", async () => {
  expect((await bundled([`${staticRoot({})[0]}/usr/bin/one`])).report.warnings).toEqual([]);
});

test("an RPM's module label is in a header that rpm reads, also after --merge and a second bundling", async () => {
  const [root, { one, two, idle }] = staticRoot({ 'etc/os-release': 'ID=rhel\nVERSION_ID=9.4\n' });
  const label = (name) => ({ ModularityLabel: `${name}:20:904:rhel9` });
  installRpms(root, { one: { ...one, ...label('one'), Epoch: 2 }, two: { ...two, ...label('two') }, idle });
  const { folder } = await bundled(['--root', root, 'one', '--include', '/usr/share/idle']);
  await bundled(['--root', root, 'two', '--merge'], folder);
  const again = await bundled(['--root', folder, 'one', 'two']);

  // Debian's rpm is built without this kind of database, so it gets the headers one by one, each behind its magic.
  const headers = headersInNdb(readFileSync(`${again.folder}/usr/lib/sysimage/rpm/Packages.db`));
  const input = Buffer.concat(headers.flatMap((header) => [Buffer.from('8eade80100000000', 'hex'), header]));
  const copy = scratch();
  execaSync('rpmdb', ['--dbpath', `${copy}/var/lib/rpm`, '--importdb'], { input, env: { HOME: copy } });
  const format = '%{NEVR} %{MODULARITYLABEL} %{FILENAMES}\n';
  expect(queryRpm(copy, '--all', '--queryformat', format).split('\n')).toEqual([
    'one-2:1.0-1.el9 one:20:904:rhel9 /usr/bin/one',
    'two-1.0-1.el9 two:20:904:rhel9 /usr/bin/two',
  ]);
  expect(readFileSync(`${again.folder}/var/lib/rpmmanifest/container-manifest-2`, 'utf8')).toMatch(/^idle\t[^\n]*\n$/);
});
