import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const entries = Object.fromEntries(['x/xterm', 'f/foot', 'k/kitty'].map((name) => [`/usr/share/terminfo/${name}`, '']));
const files = {
  '/app': elf({ needs: ['libtinfo.so.6'] }),
  '/usr/lib/libtinfo.so.6': elf({ soname: 'libtinfo.so.6' }),
  ...entries,
};
testRule('system/terminfo', [
  [
    'common terminals and that of TERM',
    { files, env: ['TERM=foot'] },
    ['/usr/share/terminfo/f/foot', '/usr/share/terminfo/x/xterm'],
  ],
  ['no curses', { files: { ...files, '/app': elf() } }, []],
]);
