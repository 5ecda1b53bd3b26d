import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { program } from '../../native-fixtures/build.js';
import { bundled } from '../support/needs.js';
import { writeApk } from '../support/packages.js';
import { spdxFaults } from '../support/scanners.js';
import { scratch, writeTree } from '../support/scratch.js';

async function spdxOf(args) {
  const file = `${scratch()}/sbom.spdx.json`;
  await bundled([...args, '--sbom', file]);
  return file;
}

/** The arguments for a bundle of one file from each of these apk packages. */
function fromPackages(packages) {
  const root = writeTree(scratch(), Object.fromEntries(packages.map((_, index) => [`usr/share/${index}`, ''])));
  program(`${root}/usr/bin/app`, { flags: ['-static'] });
  const entries = packages.map((lines, index) => [`p${index}`, { files: [`/usr/share/${index}`], ...lines }]);
  return ['--root', writeApk(root, Object.fromEntries(entries)), 'app', '--include', '/usr/share/*'];
}

test.each(['curl', 'ffmpeg'])("SPDX's validator accepts the SBOM of %s", async (name) => {
  expect(await spdxFaults(await spdxOf([name]))).toBe('');
});

test('it accepts odd names, and a bundle with no package', async () => {
  const app = program(`${scratch()}/odd "näme" #1`, { flags: ['-static'] });
  expect(await spdxFaults(await spdxOf([app]))).toBe('');
});

test('it accepts whatever a package declares', async () => {
  const licenses = [
    'GPL-2+ or Artistic',
    'GPL-2.0-only WITH Linux-syscall-note',
    'GPL-3+ with Bison exception',
    '(MIT or ASL 2.0) and BSD',
    'MIT or Zlib, and ISC',
    'MIT and (',
    'custom:«ünï»',
    'LicenseRef-Fedora-Public-Domain',
    'NONE',
  ];
  const homepages = [
    'https://example.org/a b',
    'http://localhost',
    'http://192.0.2.1/',
    'gopher://example.org',
    'https://xn--bcher-kva.example',
    'mailto:a@example.org',
    'git://example.org/a',
    '-',
  ];
  const suppliers = [
    'A Team (tools) <a@example.org>',
    'A <a@example.org>, B <b@example.org>',
    '<a@example.org>',
    '(none)',
    '<>',
  ];
  const packages = [
    ...licenses.map((L) => ({ L })),
    ...homepages.map((U) => ({ U })),
    ...suppliers.map((m) => ({ m })),
    { P: 'libstdc++_x', V: '1:2~3+4-r0' },
  ];
  const file = await spdxOf(fromPackages(packages));
  const listed = JSON.parse(readFileSync(file, 'utf8')).packages.filter(({ externalRefs }) => externalRefs);
  expect(listed).toHaveLength(packages.length);
  expect(listed).toContainEqual(expect.objectContaining({ homepage: 'git://example.org/a' }));
  expect(listed).toContainEqual(expect.objectContaining({ supplier: 'Organization: a@example.org' }));
  expect(await spdxFaults(file)).toBe('');
});

test('it does refuse a document with a fault', async () => {
  const file = await spdxOf(['jq']);
  writeFileSync(file, readFileSync(file, 'utf8').replace('SPDXRef-File-0', 'SPDXRef-Gone'));
  expect(await spdxFaults(file)).toMatch(/^status 1: .*SPDXRef-File-0/s);
});
