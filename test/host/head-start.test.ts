import { appendFileSync, linkSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runJob } from '../../src/core/job.js';
import { HeadStart } from '../../src/host/head-start.js';
import { writeTree } from '../../src/host/write-tree.js';
import { hostFile, hostRoot } from '../../src/root/host-root.js';
import { scratch } from '../support/scratch.js';

const MB = 1024 * 1024;

/** Files that are large enough together, each filled with its own name. */
function largeFiles(...names) {
  const source = scratch();
  for (const [index, name] of names.entries())
    writeFileSync(`${source}/${name}`, Buffer.alloc((20 - index) * MB, name));
  return { source, files: names.map((name) => hostFile(`${source}/${name}`)) };
}

/** The inodes of the copies that wait in `out`, once they hold so many bytes. */
async function copiesIn(out, bytes) {
  const folder = `${out}/${readdirSync(out)[0]}`;
  const copies = () => readdirSync(folder).map((name) => statSync(`${folder}/${name}`));
  while (copies().reduce((sum, { size }) => sum + size, 0) < bytes) await sleep(2);
  return copies().map(({ ino }) => ino);
}

test('an early copy is moved into place, serves all its hard links, and goes if nobody wants it', async () => {
  const { source, files } = largeFiles('a', 'b');
  const unwanted = largeFiles('c').files;
  linkSync(`${source}/a`, `${source}/again`);
  const out = scratch();
  const early = await runJob({}, async (job) => {
    const headStart = new HeadStart(job, () => out);
    headStart.begin([...files, hostFile(`${source}/again`), ...unwanted]);
    const inodes = await copiesIn(out, 59 * MB);
    await writeTree(job, hostRoot(source), out, headStart);
    return inodes;
  });
  const [a, again, b] = ['a', 'again', 'b'].map((name) => statSync(`${out}/${name}`).ino);
  expect([readdirSync(out), early.length, again]).toEqual([['a', 'again', 'b'], 3, a]);
  expect(early).toEqual(expect.arrayContaining([a, b]));
  for (const name of ['a', 'b'])
    expect(readFileSync(`${out}/${name}`).equals(readFileSync(`${source}/${name}`))).toBe(true);
});

test('a file whose turn has not come is copied when it is claimed', async () => {
  const { files } = largeFiles('a', 'b');
  const out = scratch();
  await runJob({}, (job) => {
    const headStart = new HeadStart(job, () => out);
    headStart.begin(files);
    return Promise.all(files.map((file, index) => headStart.claim(file, file.content, `${out}/${index}`)));
  });
  expect(readdirSync(out).map((name) => statSync(`${out}/${name}`).size)).toEqual([20 * MB, 19 * MB]);
});

test('a source that changes after its copy is an error', async () => {
  const { source, files } = largeFiles('a', 'b');
  const out = scratch();
  const run = runJob({}, async (job) => {
    const headStart = new HeadStart(job, () => out);
    headStart.begin(files);
    await copiesIn(out, 39 * MB);
    appendFileSync(`${source}/a`, 'more');
    await headStart.claim(files[0], files[0].content, `${out}/a`);
  });
  await expect(run).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  expect(readdirSync(out)).toEqual([]);
});

test('a job that is stopped while copies are under way leaves none of them', async () => {
  const { files } = largeFiles('a', 'b', 'c');
  const out = scratch();
  const controller = new AbortController();
  const run = runJob({ signal: controller.signal }, async (job) => {
    new HeadStart(job, () => out).begin(files);
    controller.abort();
  });
  await expect(run).rejects.toMatchObject({ code: 'ABORTED' });
  expect(readdirSync(out)).toEqual([]);
});

test('small files are not worth a folder', async () => {
  const out = scratch();
  const made = await runJob({}, async (job) => {
    new HeadStart(job, () => out).begin([hostFile('/usr/bin/jq')]);
    return readdirSync(out);
  });
  expect(made).toEqual([]);
});
