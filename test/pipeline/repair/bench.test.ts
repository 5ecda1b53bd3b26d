import { expect, test } from 'vitest';
import { patienceAfter } from '../../../src/pipeline/repair/bench.js';

const passed = (seconds) => ({ seconds, runs: [{}] });
const failed = (seconds) => ({ ...passed(seconds), failure: {} });
const hung = { ...failed(60), runs: [{ overdue: true }] };

test.each([
  ["the user's limit while nothing shows how long the work takes", [failed(1), failed(2)], undefined],
  ['15 s after a hang', [failed(1), hung], 15],
  ['15 s after a quick pass', [failed(1), passed(2)], 15],
  ['three times a slow run', [hung, failed(8), passed(10)], 30],
])('a run of the search gets %s', (_, attempts, seconds) => {
  expect(patienceAfter(attempts)).toBe(seconds);
});
