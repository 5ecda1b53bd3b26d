import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { followProgress } from '../../src/cli/status.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** What is shown for these events. A number stands for that many seconds going by. */
function shown(place, ...events) {
  const lines = [];
  const take = followProgress(place, (line) => lines.push(line));
  for (const event of events) typeof event === 'number' ? vi.advanceTimersByTime(event * 1000) : take(event);
  return lines;
}

const step = (message) => ({ type: 'step', message });
const sent = (done) => ({ type: 'transfer', label: 'layer', done, total: 4000 });

test('quick steps show nothing, and a slow one shows its time', () => {
  expect(shown('terminal', step('reading'), 0.9, step('writing'), 2.5)).toEqual(['writing (1 s)', 'writing (2 s)']);
});

test('a terminal gets a bar for a transfer, which is cleared at its end', () => {
  expect(shown('terminal', sent(1000), sent(4000))).toEqual(['layer [=====               ] 1.0 KB of 4.0 KB', '']);
});

test('a log gets a line each half minute, with the amount if bytes are moving', () => {
  const lines = shown('log', step('writing'), 31, sent(1000), sent(2000), 30, sent(4000), 10);
  expect(lines).toEqual(['writing (30 s)', 'layer: 2.0 KB of 4.0 KB']);
});
