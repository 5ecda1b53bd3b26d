import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const files = {
  '/etc/os-release': { link: '../usr/lib/os-release' },
  '/usr/lib/os-release': 'ID=debian',
  '/app': elf(),
};
const packages = { app: { files: { '/usr/bin/app': elf() } }, idle: { files: { '/usr/bin/idle': elf() } } };

test('a package that gave a file has a record, and the distribution is named in a plain file', async () => {
  const result = await planned({ packages, files });
  expect(result.by('packages/records')).toEqual(['/var/lib/dpkg/status.d/app', '/var/lib/dpkg/status.d/app.md5sums']);
  expect([result.by('packages/release'), result.read('/etc/os-release')]).toEqual([['/etc/os-release'], 'ID=debian\n']);
});

test('an image with no packaged file has neither', async () => {
  const result = await planned({ packages, files, inputs: ['/app'] });
  expect([result.by('packages/records'), result.by('packages/release')]).toEqual([[], []]);
});
