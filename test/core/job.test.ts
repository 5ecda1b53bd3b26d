import { expect, test } from 'vitest';
import { mapConcurrently } from '../../src/core/concurrency.js';
import { runJob } from '../../src/core/job.js';

function stageAll(job, log, names) {
  for (const name of names) {
    job.defer(() => log.push(`clean ${name}`));
    job.stage({
      commit: () => (name === 'bad' ? Promise.reject(new Error('no')) : log.push(`commit ${name}`)),
      rollback: () => log.push(`undo ${name}`),
    });
  }
}

test('outputs are committed in order, and clean-ups run in reverse', async () => {
  const log = [];
  await runJob({}, async (job) => stageAll(job, log, ['a', 'b']));
  expect(log).toEqual(['commit a', 'commit b', 'clean b', 'clean a']);
});

test('a commit that fails takes back the earlier ones', async () => {
  const log = [];
  await expect(runJob({}, async (job) => stageAll(job, log, ['a', 'bad']))).rejects.toMatchObject({ code: 'INTERNAL' });
  expect(log).toEqual(['commit a', 'undo bad', 'undo a', 'clean bad', 'clean a']);
});

test('a job that is stopped commits nothing', async () => {
  const [log, controller] = [[], new AbortController()];
  const run = runJob(controller, async (job) => {
    stageAll(job, log, ['a']);
    controller.abort();
  });
  await expect(run).rejects.toMatchObject({ code: 'ABORTED' });
  expect(log).toEqual(['clean a']);
});

test('a warning is said once', async () => {
  const events = [];
  await runJob({ onProgress: (event) => events.push(event) }, async (job) => ['x', 'x'].map(job.warn));
  expect(events).toEqual([{ type: 'warning', message: 'x' }]);
});

test('concurrent work has ended by the time its failure is thrown', async () => {
  const ended = [];
  const run = mapConcurrently([1, 2, 3], 2, async (item) => {
    if (item === 1) throw new Error('first');
    await new Promise(setImmediate);
    ended.push(item);
  });
  await expect(run).rejects.toThrow('first');
  expect(ended).toEqual([2]);
});
