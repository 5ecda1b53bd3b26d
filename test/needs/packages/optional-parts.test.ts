import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const libbig = { files: { '/usr/lib/libbig.so.1': elf({ soname: 'libbig.so.1', size: 30_000_000 }) } };
const plugin = (name) => ({ [`/usr/lib/db/${name}`]: elf({ soname: name, needs: ['libbig.so.1'] }) });

test.each([
  [
    'a plug-in that alone links to a large library',
    [],
    plugin('jit.so'),
    /jit.so brings 30 MB.*add --exclude '\*\/jit\*'$/,
  ],
  [
    "PostgreSQL's JIT, with its bitcode",
    [],
    { ...plugin('llvmjit.so'), '/usr/lib/db/bitcode/a.bc': 'x'.repeat(2_000_000) },
    /brings 32 MB.*add --exclude '\*\/llvmjit\*' --exclude '\*\/bitcode'$/,
  ],
  ['no plug-in, where the program links to the library too', ['libbig.so.1'], plugin('jit.so'), /^$/],
])('a hint names %s', async (_, needs, files, hint) => {
  const result = await planned({ packages: { db: { files: { '/usr/bin/db': elf({ needs }), ...files } }, libbig } });
  expect(result.hints.join()).toMatch(hint);
  expect(result.by('packages/own-data')).toEqual(expect.arrayContaining(Object.keys(files)));
});
