import { expect, test } from 'vitest';
import { testRule } from '../../support/rule-table.js';
import { elf, planned } from '../../support/rules.js';

const TOOLS = { '/usr/bin/gzip': elf(), '/usr/bin/sort': elf(), '/usr/bin/ffmpeg': elf({ size: 30e6 }) };
const app = (symbol, ...strings) => ({ files: { '/app': elf({ imports: [symbol], strings }), ...TOOLS } });
testRule('children/own-program', [
  ['a name for execvp', app('execvp', 'gzip'), ['/usr/bin/gzip']],
  ['a plain word', app('execvp', 'sort'), []],
  ['a command line', app('popen', 'sort -u %s | gzip'), ['/usr/bin/gzip', '/usr/bin/sh', '/usr/bin/sort']],
  ['a sentence', app('popen', 'sort order is wrong'), []],
  ['a program that starts none', app('puts', 'gzip'), []],
]);

test('a dear child is a hint', async () => {
  expect((await planned(app('execvp', 'ffmpeg'))).hints).toEqual([
    expect.stringMatching(/30 MB.*--include \/usr\/bin\/ffmpeg/),
  ]);
});
