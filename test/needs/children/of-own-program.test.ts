import { expect, test } from 'vitest';
import { testRule } from '../../support/rule-table.js';
import { elf, planned } from '../../support/rules.js';

const TOOLS = { '/usr/bin/gzip': elf(), '/usr/bin/sort': elf(), '/usr/bin/ffmpeg': elf({ size: 30e6 }) };
const app = (symbol, ...strings) => ({ files: { '/app': elf({ imports: [symbol], strings }), ...TOOLS } });
/** Its code loads the address of `gzip` into rsi, between these instructions. */
function rust(before, after) {
  const [head, tail] = [before, after].map((hex) => Buffer.from(hex, 'hex'));
  const lea = Buffer.from([0x48, 0x8d, 0x35, tail.length + 8, 0, 0, 0]);
  const code = Buffer.concat([head, lea, tail, Buffer.from('\0\0\0\0\0badgzipworse')]);
  return { files: { '/app': elf({ imports: ['execvp'], strings: ['RUST_BACKTRACE'], code }), ...TOOLS } };
}

testRule('children/own-program', [
  ["Rust's length after the address", rust('', 'ba04000000'), ['/usr/bin/gzip']],
  ['before it', rust('ba040000004c89f7', ''), ['/usr/bin/gzip']],
  ['by push and pop', rust('6a045a', ''), ['/usr/bin/gzip']],
  ['not a number in another register', rust('', 'b904000000'), []],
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

test('many words that happen to be commands are listed, but neither taken nor hinted at', async () => {
  const words = Array.from({ length: 9 }, (_, index) => `word${index}`);
  const commands = Object.fromEntries(words.map((word) => [`/usr/bin/${word}`, elf()]));
  const { by, hints, skipped } = await planned({ files: { ...app('execvp', ...words).files, ...commands } });
  expect([by('children/own-program'), hints]).toEqual([[], []]);
  expect(skipped).toMatchObject([{ paths: Object.keys(commands) }]);
});
