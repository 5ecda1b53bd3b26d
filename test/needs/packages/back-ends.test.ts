import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const root = (imports, Source) => ({
  packages: {
    app: { files: { '/usr/bin/app': elf({ needs: ['libloop.so.1'] }) } },
    libloop1: {
      files: { '/usr/lib/libloop.so.1': elf({ soname: 'libloop.so.1', imports }) },
      Source: 'loop',
      Depends: 'libloop-ev1',
    },
    'libloop-ev1': { files: { '/usr/lib/libloop-ev.so.1': elf() }, Source },
  },
});
testRule('packages/back-ends', [
  ['one from its own source', root(['dlopen'], 'loop'), ['/usr/lib/libloop-ev.so.1']],
  ['not if it loads nothing', root([], 'loop'), []],
  ["not another source's", root(['dlopen'], 'other'), []],
]);
