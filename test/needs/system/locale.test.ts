import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const files = { '/app': elf(), '/usr/lib/locale/C.utf8/LC_CTYPE': '', '/usr/lib/locale/de_DE.utf8/LC_CTYPE': '' };
testRule('system/locale', [
  ['that of LANG', { files, env: ['LANG=de_DE.UTF-8'] }, ['/usr/lib/locale/de_DE.utf8/LC_CTYPE']],
  ['all', { files, with: ['locale'] }, Object.keys(files).slice(1)],
  ['none', { files }, []],
]);

const inBuilder = (program, settings) => ({
  files: { ...files, [program]: elf() },
  inputs: [],
  commands: [[program]],
  inherited: { LANG: 'C.UTF-8' },
  ...settings,
});
testRule('system/builders-locale', [
  ['for Ruby', inBuilder('/usr/bin/ruby'), ['/usr/lib/locale/C.utf8/LC_CTYPE']],
  ['not for a compiled program', inBuilder('/usr/bin/server'), []],
  ['not if the image has a LANG of its own', inBuilder('/usr/bin/ruby', { env: ['LANG=C'] }), []],
]);
