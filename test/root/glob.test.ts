import { expect, test } from 'vitest';
import { runJob } from '../../src/core/job.js';
import { glob } from '../../src/root/glob.js';
import { hostRoot } from '../../src/root/host-root.js';
import { scratch, writeTree } from '../support/scratch.js';

test('braces may give many choices, but not more than can be written out at once', async () => {
  const root = hostRoot(writeTree(scratch(), { a7: '' }));
  const matching = (pattern) => runJob({}, (job) => glob(job, root, pattern));
  expect(await matching('/{a,b}{1..50}')).toEqual(['/a7']);
  await expect(matching('/{1..500}{1..500}')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
