import { expect, test } from 'vitest';
import { elfOf } from '../../../src/elf/facts.js';
import { formatCache } from '../../../src/loader/cache.js';
import { newFile } from '../../../src/root/root.js';
import { testRule } from '../../support/rule-table.js';
import { elf, planned, script } from '../../support/rules.js';

const { abi } = elfOf({ path: '/x', node: newFile(elf().text) });
const entry = (name) => ({ name, path: `/usr/lib/${name}`, flags: 0x303, hwcap: 0n });
const SOURCE = {
  '/usr/sbin/ldconfig': elf({ isStatic: true }),
  '/usr/lib/libz.so.1': elf({ soname: 'libz.so.1' }),
  '/usr/lib/libidle.so.1': elf({ soname: 'libidle.so.1' }),
  '/etc/ld.so.cache': formatCache(['libz.so.1', 'libidle.so.1'].map(entry), abi),
};
const root = (app) => ({ files: { '/app': app, ...SOURCE } });
const asking = root(script('ldconfig -p | grep libz.so.1'));
testRule('system/ldconfig', [
  ['a Go program', root(elf({ pool: 'bad/sbin/ldconfigworse' })), ['/usr/sbin/ldconfig']],
  ['a message', root(elf({ strings: ['run ldconfig and try again'] })), []],
]);

test('system/ldconfig-cache: the cache lists the libraries that came, and no others', async () => {
  const { read, by } = await planned(asking);
  expect([by('system/ldconfig'), by('system/ldconfig-cache')]).toEqual([['/usr/lib/libz.so.1'], ['/etc/ld.so.cache']]);
  expect(read('/etc/ld.so.cache').match(/\/usr\/lib\/[\w.]+/g)).toEqual(['/usr/lib/libz.so.1']);
});
