import { expect, test } from 'vitest';
import { elf, planned, script } from '../support/rules.js';

const hintsFor = async (setup) => (await planned(setup)).hints.map((hint) => /--with \w+|--dynamic/.exec(hint)[0]);
const ALL = ['dlopen', 'system', 'iconv_open', 'localtime', 'strcoll'];

const CHARSETS = ['CP1250', 'CP1251', 'CP1252'];
const packagedTool = (strings) => ({
  files: { '/usr/lib/gconv/gconv-modules': CHARSETS.map((name) => `module ${name}// INTERNAL ${name} 1`).join('\n') },
  packages: { tool: { files: { '/usr/bin/tool': elf({ imports: ['iconv_open'], strings }) } } },
  inputs: ['/usr/bin/tool'],
});

test.each([
  [
    "one's own program, the likeliest first",
    { files: { '/app': elf({ imports: ALL }) } },
    ['--dynamic', '--with shell', '--with gconv'],
  ],
  ['times and sorting', { files: { '/app': elf({ imports: ['localtime', 'strcoll'] }) } }, []],
  ['a packaged program', { packages: { touch: { files: { '/usr/bin/touch': elf({ imports: ALL }) } } } }, []],
  [
    'iconv itself',
    { packages: { libc: { files: { '/usr/bin/iconv': elf({ imports: ['__gconv_open'] }) } } } },
    ['--with gconv'],
  ],
  ['a packaged tool that names several character sets', packagedTool(CHARSETS), ['--with gconv']],
  ['a packaged tool that names one', packagedTool(['CP1252']), []],
  ["a script's interpreter", { files: { '/app': script(''), '/usr/bin/sh': elf({ imports: ALL }) } }, []],
])('hints for %s', async (_, setup, flags) => {
  expect(await hintsFor(setup)).toEqual(flags);
});
