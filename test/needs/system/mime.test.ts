import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const root = (pool) => ({
  packages: { app: { files: { '/app': elf({ pool }) } } },
  files: { '/etc/mime.types': '', '/usr/share/mime/globs2': '' },
});
testRule('system/mime-types', [
  [
    'as Go names them',
    root('bad/etc/mime.typesworse/usr/share/mime/globs2'),
    ['/etc/mime.types', '/usr/share/mime/globs2'],
  ],
  ['not named', root('/etc/other'), []],
]);
