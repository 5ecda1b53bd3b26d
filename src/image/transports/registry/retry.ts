import { setTimeout as sleep } from 'node:timers/promises';
import { BundleError } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { asFailure, Failure } from './error.js';

const ATTEMPTS = 5;
const FIRST_WAIT_MS = 250;
/** A server that asks for more, as for a used-up quota, is not worth waiting for. */
const LONGEST_WAIT_MS = 60_000;

/** Tries again, with back-off, after a busy server or a broken connection. Throws a Failure or a BundleError. */
export async function withRetries<T>(job: Job, action: string, attempt: () => Promise<T>, most = ATTEMPTS): Promise<T> {
  for (let tried = 1; ; tried++) {
    try {
      return await attempt();
    } catch (error) {
      job.signal?.throwIfAborted();
      if (error instanceof BundleError) throw error;
      const failure = asFailure(error);
      const { transient, waitMs = 0 } = failure.facts;
      if (!transient || waitMs > LONGEST_WAIT_MS) throw failure;
      if (tried === most) throw new Failure(`${failure.message}; gave up after ${most} tries`, failure.facts);

      const backOff = FIRST_WAIT_MS * 2 ** (tried - 1) * (1 + Math.random() / 4);
      job.info(`trying again to ${action} (${tried + 1} of ${most})`);
      await sleep(Math.max(waitMs, backOff), undefined, { signal: job.signal });
    }
  }
}
