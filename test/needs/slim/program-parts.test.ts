import { expect, test } from 'vitest';
import { filesIn, slimmed } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const plugin = (...needs) => elf({ soname: 'plugin.so', needs });
const FILES = {
  ...filesIn('/usr/share', 'server/read server/extension/a.sql other/read other/a zoneinfo/UTC zoneinfo/Asia/Tokyo'),
  '/usr/lib/server/loaded.so': plugin('libc.so.6'),
  '/usr/lib/server/free.so': plugin('libc.so.6'),
  '/usr/lib/server/jit.so': plugin('libllvm.so'),
  '/usr/lib/libllvm.so': elf({ soname: 'libllvm.so' }),
};

test.each([
  ['/usr/share/server/read', ['/usr/share/server/extension/a.sql']],
  ['/usr/lib/server/loaded.so', ['/usr/lib/server/free.so']],
  ['/usr/share/zoneinfo/UTC', ['/usr/share/zoneinfo/Asia/Tokyo']],
  ['/usr/share/other/read', []],
])('a server that read %s also keeps %j', async (path, kept) => {
  const partsOf = async (run) => (await slimmed('/usr/bin/server', FILES, run)).by('slim/program-parts');
  expect([await partsOf({ read: [path], sought: [] }), await partsOf({ read: [path] })]).toEqual([kept, []]);
});
