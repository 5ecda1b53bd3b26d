import { expect, test } from 'vitest';
import { bundle } from '../support/cli.js';
import { INSTALLED, SITE } from '../support/languages.js';
import { staticRoot } from '../support/packages.js';
import { spdxFaults, withScanners } from '../support/scanners.js';
import { scratch } from '../support/scratch.js';

const TAKEN = [
  `${SITE}/wheel/__init__.py`,
  'app/node_modules/@scope/outer/index.js',
  'bundle/gems/rack-3.0.8/lib/rack.rb',
  'site/vendor/psr/log/src/Logger.php',
  'site/web/core/index.php',
];
const PACKAGES = ['@scope/outer 1.0.0', 'cms/core 10.1', 'psr/log 3.0.0', 'rack 3.0.8', 'wheel-made 1.2'];

test('Syft finds the language packages that gave a file, in the image and in both SBOMs', async () => {
  const [[root], at] = [staticRoot(INSTALLED), scratch()];
  const args = ['--root', root, 'one', ...TAKEN.map((path) => `--include=/${path}`), '--without=data'];
  await bundle([...args, `oci-archive:${at}/image.tar`, '--sbom', `${at}/spdx.json`]);
  await bundle([...args, `${at}/folder`, '--sbom', `${at}/bom.cdx.json`]);
  expect(await spdxFaults(`${at}/spdx.json`)).toBe('');

  for (const scan of [
    ['scan', '--from', 'oci-archive', `${at}/image.tar`],
    ['convert', `${at}/spdx.json`],
    ['convert', `${at}/bom.cdx.json`],
  ]) {
    const { artifacts } = JSON.parse((await withScanners(['syft', ...scan, '--output', 'syft-json'])).stdout);
    const found = artifacts.flatMap(({ name, version, purl }) => (purl ? `${name} ${version}` : []));
    expect(found.map((each) => each.toLowerCase().replace('_', '-')).sort()).toEqual(PACKAGES);
  }
});
