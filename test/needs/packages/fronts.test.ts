import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const program = { Source: 'proxy', files: { '/usr/bin/proxy': elf({ strings: ['/usr/share/pages'] }) } };
const DATA = { '/etc/proxy/proxy.conf': '', '/usr/share/pages/a': '', '/usr/share/other/a': '' };
const TAKEN = ['/etc/proxy/generated', '/etc/proxy/proxy.conf', '/usr/share/pages/a'];

test.each([
  ['the package that the bare program is split from', 'proxy', {}, TAKEN],
  ['a package of the same source with only data', 'starter', { Source: 'proxy' }, TAKEN],
  ['no package of another source', 'browser', {}, []],
  ["no other program's package", 'proxy-admin', { files: { ...DATA, '/usr/bin/admin': elf() } }, []],
  [
    'none that has its programs in a bin folder of its own',
    'proxy-admin',
    { files: { ...DATA, '/usr/lib/admin/bin/admin': elf() } },
    [],
  ],
])('settings and named data come from %s', async (_, name, fields, expected) => {
  const packages = { 'proxy-bin': program, [name]: { Depends: 'proxy-bin', files: DATA, ...fields } };
  const result = await planned({ packages, files: { '/etc/proxy/generated': '' } });
  expect(result.by('packages/front-data')).toEqual(expected);
});

test("no programs come from that package's dependencies", async () => {
  const tools = { files: { '/usr/share/pages/bin/tool': elf() } };
  const packages = { 'proxy-bin': program, proxy: { Depends: 'proxy-bin, tools' }, tools };
  expect((await planned({ packages })).by('packages/front-data')).toEqual([]);
});

test("named data comes from that package's data packages too", async () => {
  const packages = {
    'proxy-bin': program,
    proxy: { Depends: 'proxy-bin, pages' },
    pages: { files: { '/usr/share/pages/a': '', '/usr/share/other/a': '' } },
  };
  expect((await planned({ packages })).by('packages/front-data')).toEqual(['/usr/share/pages/a']);
});
