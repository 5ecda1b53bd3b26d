import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

testRule('system/tmp', [
  ['always', { files: { '/app': elf() } }, ['/tmp']],
  ['unless it is turned off', { files: { '/app': elf() }, without: ['tmp'] }, []],
]);
