import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../core/job.js';
import { formatSize } from '../core/size.js';
import { findHelper, runHelper } from '../host/helpers.js';
import type { HostPath } from '../root/paths.js';

const QUIET_MS = 1000;
const INTERVAL_MS = 5000;
/** Measuring walks the copy, so it gets no more than one part in this many of the time. */
const SHARE = 10;

/** Waits for `copying`. If that takes a while, it reports how much of `sources` has arrived in `target`. */
export async function withProgress(
  job: Job,
  label: string,
  sources: readonly HostPath[],
  target: HostPath,
  copying: Promise<void>,
): Promise<void> {
  const isDoneWithin = (ms: number) => Promise.race([copying.then(() => true), sleep(ms, false, { ref: false })]);
  if (await isDoneWithin(QUIET_MS)) return;
  job.note(`${label}, since no overlay can be mounted here`);
  try {
    const total = await diskUse(job, sources);
    for (let pause = INTERVAL_MS; total > 0 && !(await isDoneWithin(pause)); ) {
      const started = performance.now();
      job.note(`copied ${formatSize(Math.min(await diskUse(job, [target]), total))} of ${formatSize(total)}`);
      pause = Math.max(INTERVAL_MS, SHARE * (performance.now() - started));
    }
  } finally {
    await copying;
  }
}

async function diskUse(job: Job, paths: readonly HostPath[]): Promise<number> {
  const du = findHelper('du');
  const { stdout = '' } = du ? await runHelper(job, du, ['-skc', ...paths], { env: { LC_ALL: 'C' } }) : {};
  return Number(/(\d+)\ttotal$/.exec(stdout)?.[1] ?? 0) * 1024;
}
