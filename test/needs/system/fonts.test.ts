import { expect, test } from 'vitest';
import { testRule } from '../../support/rule-table.js';
import { elf, planned } from '../../support/rules.js';

const [SETTINGS, LIBRARY, FONT] = [
  '/etc/fonts/fonts.conf',
  '/usr/lib/libfontconfig.so.1',
  '/usr/share/fonts/b/DejaVuSans.ttf',
];
const BOLD = FONT.replace('.ttf', '-Bold.ttf');
const root = (needs) => ({
  '/app': elf({ needs }),
  [LIBRARY]: elf({ soname: 'libfontconfig.so.1' }),
  [SETTINGS]: '',
  '/usr/share/fonts/a/Odd.ttf': '',
  [FONT]: '',
});
testRule('system/fonts', [
  ['asked for', { files: root(), with: ['fonts'] }, [SETTINGS, LIBRARY, FONT]],
  ['fontconfig from no package', { files: root(['libfontconfig.so.1']) }, [SETTINGS, FONT]],
  [
    'fontconfig built in, with the other faces of the family',
    { files: { ...root(), '/app': elf({ strings: ['FONTCONFIG_FILE'], size: 1e6 }), [BOLD]: '' } },
    [SETTINGS, FONT, BOLD],
  ],
  ['neither', { files: root() }, []],
]);

test('fonts that the source lacks are warned of', async () => {
  expect((await planned({ files: { '/app': elf() }, with: ['fonts'] })).warnings).toEqual([
    expect.stringContaining('has no fonts'),
  ]);
});
