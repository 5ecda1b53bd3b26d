import { expect, test } from 'vitest';
import { INSTALLED, SITE } from '../../support/languages.js';
import { elf, planned } from '../../support/rules.js';

const files = { '/opt/venv/bin/wheel': elf(), ...INSTALLED };

test('a package that gave a file keeps its record, and no other does', async () => {
  const records = ['METADATA', 'RECORD'].map((name) => `/${SITE}/wheel_made-1.2.dist-info/${name}`);
  expect((await planned({ files, without: ['data'] })).by('packages/language-records')).toEqual(records);
});

test('--without package-db leaves it out', async () => {
  expect((await planned({ files, without: ['package-db'] })).by('packages/language-records')).toEqual([]);
});
