import { expect, test } from 'vitest';
import { foldRepeats } from '../../src/cli/repeats.js';

test('warnings of one kind are counted after the tenth, and hide no other', () => {
  const repeats = foldRepeats();
  const warnings = [
    ...Array.from({ length: 500 }, (_, n) => `left out /a/${n}: it is a FIFO`),
    'left out /b: it is a key',
  ];
  expect(warnings.filter(repeats.admit)).toEqual([...warnings.slice(0, 10), warnings[500]]);
  expect(repeats.takeSummaries()).toEqual(['left out /a/499: it is a FIFO (and 489 more like it; -v shows them)']);
  expect(repeats.takeSummaries()).toEqual([]);
});
