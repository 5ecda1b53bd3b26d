import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const PYTHON = {
  '/usr/lib/libpython3.13.so.1.0': elf({ soname: 'libpython3.13.so.1.0' }),
  '/usr/lib/python3.13/os.py': 'x'.repeat(6_000_000),
};
const plugin = (fields) => ({ '/usr/lib/host/plugins/a.so': elf({ soname: 'a.so', ...fields }) });
const HOST = { '/usr/bin/host': elf(), '/usr/lib/host/plugins/own.so': elf({ soname: 'own.so' }) };
const EMBEDDING = plugin({ needs: ['libpython3.13.so.1.0'] });

test.each([
  ['the library of an interpreter in it', EMBEDDING, ['/usr/lib/python3.13/os.py']],
  [
    'the data that it names',
    { ...plugin({ strings: ['/usr/share/tables'] }), '/usr/share/tables/a': '', '/usr/share/unnamed/a': '' },
    ['/usr/share/tables/a'],
  ],
])('a plug-in that was installed on purpose brings %s', async (_, files, expected) => {
  const packages = { host: { files: HOST }, 'host-a': { Depends: 'host', files }, python: { files: PYTHON } };
  expect((await planned({ packages })).by('packages/plug-in')).toEqual(expected);
});

test("for one of the program's own plug-ins, a dear interpreter's library is a hint", async () => {
  const result = await planned({ packages: { host: { files: { ...HOST, ...EMBEDDING } }, python: { files: PYTHON } } });
  expect(result.by('packages/plug-in')).toEqual([]);
  expect(result.skipped).toMatchObject([{ rule: 'packages/plug-in', flag: expect.stringContaining('python3.13') }]);
});
