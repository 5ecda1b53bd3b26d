import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const chain = { '/app': elf({ needs: ['libtop.so'] }) };
const top = { '/usr/lib/libtop.so': elf({ soname: 'libtop.so', needs: ['libdeep.so'] }) };
const deep = {
  '/usr/lib/libdeep.so': elf({ soname: 'libdeep.so', strings: ['/usr/share/deep/table', '/usr/lib/deep'] }),
  '/usr/share/deep/table': '',
};
const packages = { top: { files: top }, deep: { files: { ...deep, '/usr/lib/deep/plugin.so': '' } } };
testRule('system/library-data', [
  ["a package's data, but not its plug-ins", { inputs: ['/app'], files: chain, packages }, ['/usr/share/deep/table']],
  [
    'a library from no package',
    { inputs: ['/app'], files: { ...chain, ...deep }, packages: { top: packages.top } },
    ['/usr/share/deep/table'],
  ],
  ['not for a packaged program', { packages: { app: { files: chain }, ...packages } }, []],
]);
