import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bundle, CLI, planOf } from '../support/cli.js';
import { bundled } from '../support/needs.js';
import { installRpms, isGenerated, ownersByDpkg, staticRoot, writeApk } from '../support/packages.js';
import { readSyft, syft, trivy, withScanners } from '../support/scanners.js';
import { scratch } from '../support/scratch.js';

/** dpkg's own answer for the files of a bundle. */
async function debianPackages(args) {
  const { files } = await planOf(args);
  const copied = [...files.values()]
    .filter(({ type, path }) => type === 'file' && !isGenerated(path))
    .map(({ path }) => path);
  const owners = [...ownersByDpkg(copied).values()];
  return [...new Set(owners.map(({ name, version, source }) => `${name} ${version} ${source}`))].sort();
}

const IDLE = { files: ['/usr/share/idle'] };

/** Each gives the arguments for a bundle, and what a scanner should then find. */
const SYSTEMS = {
  Debian: async () => ({
    args: ['curl'],
    system: expect.stringMatching(/^debian \d+/),
    packages: await debianPackages(['curl']),
  }),

  Alpine() {
    const [root] = staticRoot({ 'etc/os-release': 'ID=alpine\nVERSION_ID=3.20.1', 'etc/alpine-release': '3.20.1\n' });
    writeApk(root, {
      one: { files: ['/usr/bin/one'], o: 'one' },
      two: { files: ['/usr/bin/two'], o: 'origin', V: '2.1_p3-r4' },
      idle: IDLE,
    });
    return {
      args: ['--root', root, 'one', 'two'],
      system: 'alpine 3.20.1',
      packages: ['one 1.0-r0 one', 'two 2.1_p3-r4 origin'],
    };
  },

  'Red Hat'() {
    const [root] = staticRoot({
      'etc/os-release': 'ID="rhel"\nVERSION_ID="9.4"\n',
      'etc/redhat-release': 'Red Hat Enterprise Linux release 9.4 (Plow)\n',
    });
    installRpms(root, { one: { files: ['/usr/bin/one'] }, two: { files: ['/usr/bin/two'], Epoch: 3 }, idle: IDLE });
    return {
      args: ['--root', root, 'one', 'two'],
      system: expect.stringMatching(/^(rhel|redhat) 9\.4$/),
      packages: ['one 1.0-1.el9 one', 'two 3:1.0-1.el9 two'],
    };
  },
};

describe.each(Object.entries({ Syft: syft, Trivy: trivy }))('%s', (_, scan) => {
  describe.each(Object.keys(SYSTEMS))('knows the system and exactly the packages of a bundle from %s', (name) => {
    test('as a folder', async () => {
      const { args, ...expected } = await SYSTEMS[name]();
      expect(await scan('folder', (await bundled(args)).folder)).toEqual(expected);
    });

    test('as an image', async () => {
      const [{ args, ...expected }, archive] = [await SYSTEMS[name](), `${scratch()}/image.tar`];
      await bundle([...args, `oci-archive:${archive}`]);
      expect(await scan('archive', archive)).toEqual(expected);
    });

    test.each(['spdx', 'cdx'])('by its %s.json', async (format) => {
      const [{ args, ...expected }, sbom] = [await SYSTEMS[name](), `${scratch()}/sbom.${format}.json`];
      await bundled([...args, '--sbom', sbom]);
      expect(await scan('sbom', sbom)).toEqual(expected);
    });
  });

  test("finds a base's packages and the new layer's, each once", async () => {
    const at = scratch();
    await bundle(['jq', `oci:${at}/base`]);
    await bundle(['sed', '--from', `oci:${at}/base`, `oci-archive:${at}/top.tar`]);
    expect((await scan('archive', `${at}/top.tar`)).packages).toEqual(await debianPackages(['jq', 'sed']));
  });
});

test.each([
  ['almalinux', 'almalinux-release', 'AlmaLinux release 9.4 (Seafoam Ocelot)'],
  ['amzn', 'system-release', 'Amazon Linux release 2023 (Amazon Linux)', '2023'],
  ['ol', 'oracle-release', 'Oracle Linux Server release 9.4'],
  ['rocky', 'rocky-release', 'Rocky Linux release 9.4 (Blue Onyx)'],
  ...['azurelinux', 'mariner', 'opensuse', 'opensuse-leap', 'photon', 'sle-micro', 'sles'].map((id) => [
    id,
    'none',
    '',
  ]),
])(
  'the SBOMs of a bundle from %s tell a scanner what the bundle itself does',
  async (id, file, text, version = '9.4') => {
    const [root] = staticRoot({ 'etc/os-release': `ID=${id}\nVERSION_ID=${version}\n`, [`etc/${file}`]: text });
    installRpms(root, { one: { files: ['/usr/bin/one'], Epoch: 3 } });
    for (const format of ['spdx', 'cdx']) {
      const sbom = `${scratch()}/sbom.${format}.json`;
      const { folder } = await bundled(['--root', root, 'one', '--sbom', sbom]);
      const packages = ['one 3:1.0-1.el9 one'];
      expect(await trivy('sbom', sbom)).toEqual({ system: (await trivy('folder', folder)).system, packages });
      // From SPDX, Syft cuts the `distro` qualifier at each hyphen, in its own documents as in ours.
      const system = format === 'spdx' ? `${id}-${version}`.split('-', 2) : [id, version];
      expect(await syft('sbom', sbom)).toEqual({ system: system.join(' '), packages });
    }
  },
);

test.each([[['-n']], [['--output-oci', 'image.tar']]])('dockerize %j has Syft write syft-json', async (flags) => {
  const cwd = scratch();
  const args = ['dockerize', ...flags, '/usr/bin/jq', '--sbom', 'found', '--sbom-format', 'syft-json'];
  await withScanners([process.execPath, CLI, ...args], { cwd });
  const expected = await debianPackages(['jq', '--with', 'nss']);
  expect(readSyft(readFileSync(`${cwd}/found`, 'utf8')).packages).toEqual(expected);
});
