import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const packages = {
  app: { files: { '/usr/bin/app': elf(), '/usr/share/doc/app/copyright': 'Free.' } },
  idle: { files: { '/usr/share/doc/idle/copyright': 'Free.' } },
};

test.each([
  [['licenses'], ['/usr/share/doc/app/copyright']],
  [[], []],
])('with %j, the licences of the packages that gave a file are %j', async (on, expected) => {
  expect((await planned({ packages, with: on })).by('packages/licenses')).toEqual(expected);
});
