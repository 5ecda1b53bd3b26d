import { expect, test } from 'vitest';
import { elf, planned, script } from '../../support/rules.js';

const MODULES = {
  'liba-perl': { Depends: 'libb-perl', files: { '/usr/share/perl5/A.pm': '', '/usr/bin/a': script('') } },
  'libb-perl': { files: { '/usr/share/perl5/B.pm': '' } },
  'libc-perl': { files: { '/usr/share/perl5/C.pm': '' } },
  'libx-dev': { files: { '/usr/lib/libx.so': { link: 'libx.so.1' }, '/usr/include/x.h': '' } },
  libx1: { files: { '/usr/lib/libx.so.1': elf({ soname: 'libx.so.1' }) } },
};

test.each([
  [
    "a script's modules, at any depth",
    script(''),
    { Depends: 'liba-perl' },
    ['/usr/share/perl5/A.pm', '/usr/share/perl5/B.pm'],
  ],
  ['no modules for a compiled program', elf(), { Depends: 'liba-perl' }, []],
  [
    'a library, if the package cannot link to it',
    script(''),
    { Depends: 'libx1', Architecture: 'all' },
    ['/usr/lib/libx.so.1'],
  ],
  [
    "a development package's link to one",
    script(''),
    { Depends: 'libx-dev', Architecture: 'all' },
    ['/usr/lib/libx.so', '/usr/lib/libx.so.1'],
  ],
  ['no library, if it can', script(''), { Depends: 'libx1' }, []],
])('dependencies bring %s', async (_, program, fields, expected) => {
  const packages = { app: { ...fields, files: { '/usr/bin/app': program } }, ...MODULES };
  expect((await planned({ packages })).by('packages/modules')).toEqual(expected);
});
