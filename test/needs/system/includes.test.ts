import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const root = (settings) => ({
  files: {
    '/opt/run': elf({ strings: ['/etc/tool.conf'] }),
    '/etc/tool.conf': settings,
    '/etc/policy/a.conf': 'include b.cnf',
    '/etc/policy/b.cnf': 'include a.conf',
    '/etc/other.d/c.conf': '',
  },
});
testRule('system/includes', [
  [
    'a file, and what that includes',
    root('.include = /etc/policy/a.conf'),
    ['/etc/policy/a.conf', '/etc/policy/b.cnf'],
  ],
  ['a folder', root('!includedir /etc/other.d/'), ['/etc/other.d/c.conf']],
  ['a pattern', root('Include "other.d/*.conf";'), ['/etc/other.d/c.conf']],
  ['a comment', root('# include /etc/policy/a.conf'), []],
]);
