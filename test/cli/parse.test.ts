import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/parse.js';

const OPTIONS = {
  test: { kind: 'flag', alias: 't' },
  verbose: { kind: 'flag', alias: 'v' },
  include: { kind: 'list', alias: 'i' },
  add: { kind: 'pairs' },
  installTo: { kind: 'text', alias: 'r' },
  testStdin: { kind: 'verbatim' },
  dynamicArg: { kind: 'verbatimList' },
  timeout: { kind: 'seconds' },
};
const parse = (line) => parseArguments(line.split(' '), OPTIONS);

test.each([
  ['-i a in -i b out', { include: ['a', 'b'] }],
  ['-ia -i=b --include=c in out', { include: ['a', 'b', 'c'] }],
  ['-tvr/bin/ in out', { test: true, verbose: true, installTo: '/bin/' }],
  [
    '--add a b in --add 1 2 out',
    {
      add: [
        ['a', 'b'],
        ['1', '2'],
      ],
    },
  ],
  ['--timeout 1.5 -- in out', { timeout: 1.5 }],
])('%s', (line, values) => {
  expect(parse(line)).toEqual({ operands: ['in', 'out'], values });
});

test('a flag takes no operand for its value, and operands stay text', () => {
  expect(parse('--test true 007 -- -x').operands).toEqual(['true', '007', '-x']);
});

test('values stay the text that was typed', () => {
  const tricky = fc.constantFrom(
    '',
    '-',
    '--',
    '--test',
    '-t',
    '007',
    '1e3',
    'true',
    '"q"',
    "'q'",
    'a=b',
    '=',
    '__proto__',
  );
  const text = fc.oneof(tricky, fc.string());
  const property = fc.property(fc.array(text, { minLength: 1 }), text, fc.boolean(), (args, stdin, joined) => {
    const spell = (flag, value) => (joined ? [`${flag}=${value}`] : [flag, value]);
    const line = [...args.flatMap((arg) => spell('--dynamic-arg', arg)), ...spell('--test-stdin', stdin), 'in'];
    expect(parseArguments(line, OPTIONS)).toEqual({ operands: ['in'], values: { dynamicArg: args, testStdin: stdin } });
  });
  fc.assert(property);
});

test.each([
  ['-x', 'unknown option -x'],
  ['--test=1', '--test takes no value'],
  ['--add a', '--add needs'],
  ['-r --test', '--install-to needs'],
  ['-r a -r b', '--install-to can be given only once'],
])('%s is refused', (line, message) => {
  expect(() => parse(line)).toThrow(message);
});
