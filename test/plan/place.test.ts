import { expect, test } from 'vitest';
import { runJob } from '../../src/core/job.js';
import { place } from '../../src/plan/place.js';
import { createPlan } from '../../src/plan/plan.js';
import { dropWhatBaseHas, settle } from '../../src/plan/settle.js';
import { newDirectory, newFile, newLink } from '../../src/root/root.js';
import { Tree } from '../../src/root/tree.js';
import { dump } from '../support/dump.js';

/** `entries` are placed in order, as if taken from the source. */
function planOf(entries) {
  return runJob({}, async (job) => {
    const plan = createPlan(job, { environment: { root: new Tree(newDirectory()) } });
    for (const [path, node] of entries) place(plan, path, node, { rule: 'test' }, path);
    return plan;
  });
}

test('a file goes through the links among its parents', async () => {
  const { tree } = await planOf([
    ['/lib', newLink('usr/lib')],
    ['/lib/a', newFile('')],
  ]);
  expect(dump(tree)).toEqual(['/lib -> usr/lib', '/usr/ 755', '/usr/lib/ 755', '/usr/lib/a 644']);
});

test('the order of a file and such a link does not matter', async () => {
  const entries = [
    ['/lib', newLink('usr/lib')],
    ['/lib/a', newFile('')],
  ];
  expect(dump((await planOf(entries.toReversed())).tree)).toEqual(dump((await planOf(entries)).tree));
});

test('the same thing twice is one entry; two things are an error', async () => {
  expect(
    dump(
      (
        await planOf([
          ['/a', newFile('x')],
          ['/a', newFile('x')],
        ])
      ).tree,
    ),
  ).toEqual(['/a 644']);
  for (const second of [
    ['/a', newFile('y')],
    ['/a/b', newFile('')],
    ['/a', newDirectory()],
  ]) {
    await expect(planOf([['/a', newFile('x')], second])).rejects.toMatchObject({ code: 'CONFLICT' });
  }
});

test("a plan settles through the base's links, and drops what the base has", async () => {
  const base = await planOf([
    ['/lib', newLink('usr/lib')],
    ['/lib/same', newFile('x')],
    ['/etc/same', newFile('x')],
  ]);
  const plan = await planOf([
    ['/lib/new', newFile('')],
    ['/lib/same', newFile('x')],
    ['/etc/same', newFile('x')],
  ]);
  settle({ ...plan, base: base.tree });
  dropWhatBaseHas(plan, base.tree);
  expect(dump(plan.tree)).toEqual(['/usr/ 755', '/usr/lib/ 755', '/usr/lib/new 644']);
});

test("our link does not hide the base's folder", async () => {
  const base = await planOf([['/lib/theirs', newFile('')]]);
  const plan = await planOf([
    ['/lib', newLink('usr/lib')],
    ['/lib/ours', newFile('')],
  ]);
  settle({ ...plan, base: base.tree });
  expect(dump(plan.tree)).toEqual([
    '/lib/ 755',
    '/lib/ours -> /usr/lib/ours',
    '/usr/ 755',
    '/usr/lib/ 755',
    '/usr/lib/ours 644',
  ]);
});

test('another libc is never replaced', async () => {
  const [base, plan] = await Promise.all(['old', 'new'].map((text) => planOf([['/lib/libc.so.6', newFile(text)]])));
  expect(() => settle({ ...plan, base: base.tree })).toThrow('a different libc is already there');
});
