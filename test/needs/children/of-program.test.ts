import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const app = (fields) => ({
  packages: {
    app: { files: { '/usr/bin/app': elf(fields) }, Depends: 'tool' },
    tool: { files: { '/usr/bin/tool': elf(), '/usr/bin/w': elf() } },
    other: { files: { '/usr/bin/other': elf() } },
    coreutils: { files: { '/usr/bin/rm': elf(), '/usr/bin/sort': elf() }, Essential: 'yes' },
  },
});
const starting = (symbol, ...strings) => app({ imports: [symbol], strings });
testRule('children/program', [
  ["a dependency's command", starting('execvp', 'tool'), ['/usr/bin/tool']],
  ['with a shell', starting('popen', 'tool -x'), ['/usr/bin/sh', '/usr/bin/tool']],
  ['a line for a basic tool', starting('system', 'sort -u'), ['/usr/bin/sh', '/usr/bin/sort']],
  ['not if it starts nothing', starting('puts', 'tool'), []],
  ['not a mode for fopen', starting('execvp', 'w'), []],
  ['a full path, if every system has it', starting('execv', '/usr/bin/rm', '/usr/bin/other'), ['/usr/bin/rm']],
  ['in a file of any size', app({ imports: ['execv'], strings: ['/usr/bin/rm'], size: 60e6 }), ['/usr/bin/rm']],
]);

testRule('children/dependency', [
  ['a name among the strings of Go', app({ strings: ['os/exec.Command'], pool: 'badtoolworse' }), ['/usr/bin/tool']],
  ['not if it starts nothing', app({ pool: 'badtoolworse' }), []],
]);
