import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDlopenNote } from '../../../src/needs/system/dlopen.js';
import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const library = (soname, fields) => ({ [`/usr/lib/${soname}`]: elf({ soname, ...fields }) });
const loading = (...strings) => ({ imports: ['dlopen'], strings });
const INSTALLED = Object.assign(
  {},
  ...['libx.so.1', 'libx.so.2', 'libnvme.so.1', 'libnvidia-ml.so.1'].map((name) => library(name)),
);
const app = (fields) => ({ files: { '/app': elf(fields), ...INSTALLED } });
testRule('system/dlopen-names', [
  ['a name', app(loading('libx.so.1')), ['/usr/lib/libx.so.1']],
  ['a version pattern', app(loading('libx.so.1x', 'lib%s.so.1', 'libnvme.so.%d')), ['/usr/lib/libnvme.so.1']],
  ['no GPU driver', app(loading('libnvme.so.1', 'libnvidia-ml.so.1')), ['/usr/lib/libnvme.so.1']],
  ['no dlopen', app({ strings: ['libx.so.1'] }), []],
]);

const note = (...entries) => ({ note: { owner: 'FDO', type: 0x407c0c0a, data: JSON.stringify(entries) } });
testRule('system/dlopen-notes', [
  ['the first that is there', app(note({ soname: ['libx.so.3', 'libx.so.2', 'libx.so.1'] })), ['/usr/lib/libx.so.2']],
  ['not what is suggested', app(note({ soname: ['libx.so.1'], priority: 'suggested' })), []],
]);

const TOP = { '/app': elf({ needs: ['libtop.so'] }), ...library('libtop.so', { needs: ['libdeep.so'] }) };
const DEEP = library('libdeep.so', loading('libx.so.1', 'libown.so'));
const packaged = (deep) => ({
  inputs: ['/app'],
  files: TOP,
  packages: { deep: { files: DEEP, ...deep }, x: { files: INSTALLED } },
});
const heavy = (needs) => ({
  ...packaged({ files: { ...DEEP, ...library('libown.so', { size: 6e6 }) } }),
  files: { ...TOP, '/app': elf({ needs }) },
});
testRule('system/library-loads', [
  ['two levels down', { files: { ...TOP, ...DEEP, ...INSTALLED } }, ['/usr/lib/libx.so.1']],
  ['a dependency', packaged({ Depends: 'x' }), ['/usr/lib/libx.so.1']],
  ['a large one, for a library that the program links to', heavy(['libdeep.so']), ['/usr/lib/libown.so']],
  ['not a large one far down', heavy(['libtop.so']), []],
  ['not what merely is installed', packaged(), []],
  [
    'from a folder of its package',
    packaged({ files: { ...DEEP, ...library('deep/libown.so') } }),
    ['/usr/lib/deep/libown.so'],
  ],
]);

test('a dlopen note gives lists of names, whatever it holds', () => {
  const note = fc.oneof(
    fc.json(),
    fc.string(),
    fc.jsonValue().map((soname) => JSON.stringify([{ soname }, null])),
  );
  fc.assert(
    fc.property(note, (text) => {
      for (const name of parseDlopenNote(Buffer.from(text)).flat()) expect(name).toBeTypeOf('string');
    }),
  );
});
