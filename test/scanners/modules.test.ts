import { expect, test } from 'vitest';
import { bundle } from '../support/cli.js';
import { installRpms, staticRoot } from '../support/packages.js';
import { withScanners } from '../support/scanners.js';
import { scratch } from '../support/scratch.js';

const LABEL = 'nodejs:20:9040020240419140200:rhel9';
const EXPECTED = { one: LABEL, two: undefined };

/** Writes an image and both SBOMs of two packages, of which one is from a module stream. */
async function build() {
  const [root, { one, two }] = staticRoot({
    'etc/os-release': 'ID="rhel"\nVERSION_ID="9.4"\n',
    'etc/redhat-release': 'Red Hat Enterprise Linux release 9.4 (Plow)\n',
  });
  installRpms(root, { one: { ...one, ModularityLabel: LABEL, Epoch: 1 }, two });
  const cwd = scratch();
  for (const sbom of ['sbom.spdx.json', 'sbom.cdx.json']) {
    await bundle(['--root', root, 'one', 'two', 'oci-archive:image.tar', '--sbom', sbom], { cwd });
  }
  return cwd;
}

test('Trivy finds the module label in the image and in both SBOMs', async () => {
  const cwd = await build();
  const listing = ['--offline-scan', '--skip-version-check', '--scanners', 'license', '--list-all-pkgs', '-f', 'json'];
  for (const target of [
    ['image', '--input', 'image.tar'],
    ['sbom', 'sbom.spdx.json'],
    ['sbom', 'sbom.cdx.json'],
  ]) {
    const { Results } = JSON.parse((await withScanners(['trivy', ...target, ...listing], { cwd })).stdout);
    const packages = Results.flatMap(({ Packages }) => Packages ?? []);
    expect(Object.fromEntries(packages.map((pkg) => [pkg.Name, pkg.Modularitylabel])), target.at(-1)).toStrictEqual(
      EXPECTED,
    );
  }
});

test('Syft finds it in the image', async () => {
  const scan = ['syft', 'scan', '--from', 'oci-archive', 'image.tar', '--output', 'syft-json'];
  const { artifacts } = JSON.parse((await withScanners(scan, { cwd: await build() })).stdout);
  const labels = artifacts.map(({ name, metadata }) => [name, metadata.modularityLabel || undefined]);
  expect(labels.sort()).toStrictEqual(Object.entries(EXPECTED));
});
