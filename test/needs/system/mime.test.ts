import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const root = (pool, imports = []) => ({
  packages: { app: { files: { '/app': elf({ pool, imports }) } } },
  files: { '/etc/mime.types': '', '/usr/share/mime/globs2': '' },
});
testRule('system/mime-types', [
  [
    'as Go names them',
    root('bad/etc/mime.typesworse/usr/share/mime/globs2'),
    ['/etc/mime.types', '/usr/share/mime/globs2'],
  ],
  ["a server's option for it", root('--mime-types-file', ['listen']), ['/etc/mime.types']],
  ["not another program's", root('--mime-types-file'), []],
  ['not named', root('/etc/other'), []],
]);
