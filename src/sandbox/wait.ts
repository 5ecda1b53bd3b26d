import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../core/job.js';

const POLL_MS = 15;

/** Waits until `isDone`, for at most `seconds`, and says whether it came to pass. Throws if the job is stopped. */
export async function until(job: Job, seconds: number, isDone: () => boolean): Promise<boolean> {
  const deadline = performance.now() + seconds * 1000;
  while (!isDone()) {
    if (performance.now() >= deadline) return false;
    await sleep(POLL_MS, undefined, { signal: job.signal });
  }
  return true;
}
