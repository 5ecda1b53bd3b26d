import { filesIn } from '../../support/applications.js';
import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const SHARED = filesIn('/usr/local', 'share/shop/a etc/shop.conf share/themes/a share/other/a');

testRule('application/prefix', [
  [
    'what is called after the program, or named in it',
    { files: { '/usr/local/bin/shop': elf({ strings: ['/usr/local/share/themes'] }), ...SHARED } },
    ['/usr/local/etc/shop.conf', '/usr/local/share/shop/a', '/usr/local/share/themes/a'],
  ],
]);

testRule('application/named-paths', [
  [
    'a path with no terminator',
    { files: { '/app/shop': elf({ pool: 'no/etc/ledger/config.tomlfailed' }), '/etc/ledger/config.toml': '' } },
    ['/etc/ledger/config.toml'],
  ],
]);
