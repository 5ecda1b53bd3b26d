import { testRule } from '../../support/rule-table.js';
import { elf, script } from '../../support/rules.js';

const besideDiff = (name, program) => ({
  packages: {
    app: { files: { [`/usr/bin/${name}`]: program, '/usr/bin/sibling': elf(), '/usr/bin/perl': elf() } },
    diffutils: { Essential: 'yes', files: { '/usr/bin/diff': elf() } },
  },
});
const starter = elf({ imports: ['execvp'], strings: ['wdiff'] });

testRule('children/program', [
  ['the basic tool that it is called after', besideDiff('wdiff', starter), ['/usr/bin/diff']],
  ['not for another program', besideDiff('viewer', starter), []],
]);

testRule('children/script', [
  [
    'the basic tool that it is called after',
    besideDiff('colordiff', script('$a = "diff"', '/usr/bin/perl')),
    ['/usr/bin/diff'],
  ],
]);

testRule('children/shell-script', [
  ['a sibling that is joined to a folder', besideDiff('ci', script('exec "$d"sibling ci')), ['/usr/bin/sibling']],
]);
