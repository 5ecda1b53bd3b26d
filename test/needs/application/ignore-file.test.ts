import { expect, test } from 'vitest';
import { parseIgnoreFile } from '../../../src/needs/application/ignore-file.js';

test.each([
  ['*.log', 'a.log', 'deep/a.log'],
  ['**/*.log', 'deep/er/a.log', 'a.logs'],
  ['/docs/', 'docs/a/b', 'src/docs'],
  ['./docs', 'docs', 'docsy'],
  ['docs/**', 'docs/a/b', 'doc'],
  ['temp?', 'temp1', 'temp'],
  ['[a-c].txt', 'b.txt', 'd.txt'],
  ['a\\*b', 'a*b', 'axb'],
  ['a+b(c).txt', 'a+b(c).txt', 'aabc.txt'],
  ['*\n!src', 'README', 'src/a.py'],
  ['!a.md\n*.md', 'a.md', 'a.txt'],
  ['\ufeff  docs  \r\n# notes\r\n', 'docs', '# notes'],
  ['[z-a]\ndocs', 'docs', 'z'],
])('%j names %s and not %s', (text, named, other) => {
  expect([named, other].map(parseIgnoreFile(text))).toEqual([true, false]);
});
