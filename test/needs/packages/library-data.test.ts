import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const app = { files: { '/usr/bin/app': elf({ needs: ['libx.so.1'] }) } };
const library = (...strings) => ({ '/usr/lib/libx.so.1': elf({ soname: 'libx.so.1', strings }) });

test.each([
  [
    'the parts of its package that it names',
    { libx1: { files: { ...library('/usr/share/x'), '/usr/share/x/a': '', '/usr/share/y/a': '' } } },
    ['/usr/share/x/a'],
  ],
  [
    'a data package that it names, with those behind that',
    {
      libx1: { Depends: 'x-data, unnamed', files: library('/usr/share/x') },
      'x-data': { Depends: 'faces', files: { '/usr/share/x/a': '' } },
      faces: { files: { '/usr/share/faces/a': '' } },
      unnamed: { files: { '/usr/share/unnamed/a': '' } },
    },
    ['/usr/share/faces/a', '/usr/share/x/a'],
  ],
  [
    'settings that its installation generated',
    { libx1: { files: { ...library('/etc/generated'), '/etc/x.d': null } } },
    ['/etc/generated'],
  ],
  [
    'its own settings, by their bare name',
    { libx1: { files: { ...library('sizes'), '/etc/sizes': '', '/etc/other': '' } } },
    ['/etc/sizes'],
  ],
])('a library brings %s', async (_, packages, expected) => {
  const result = await planned({ packages: { app, ...packages }, files: { '/etc/generated': '' } });
  expect(result.by('packages/library-data')).toEqual(expected);
});
