import { BundleError } from '../../core/error.js';
import { type Job, runJob } from '../../core/job.js';
import type { Controls } from '../../core/progress.js';
import { checkOptions } from '../../options/check.js';
import { flatten, type Values } from '../../options/declare.js';
import { imageOptions } from '../../options/image.js';
import { shrinkOptions } from '../../options/shrink.js';
import { testOptions } from '../../options/test.js';
import { TRIALS, type Trial } from './trials.js';

const helperOptions = { upx: shrinkOptions.upx, busybox: testOptions.busybox, runtime: imageOptions.runtime };

export const doctorGroups = { Helpers: helperOptions };

export interface DoctorOptions extends Values<typeof helperOptions>, Controls {}

export interface DoctorResult {
  readonly schemaVersion: 1;
  readonly checks: readonly {
    readonly name: string;
    readonly ok: boolean;
    /** What was found, or why it does not work. */
    readonly detail: string;
    readonly enables: string;
    /** How to get it; null if it works. */
    readonly remedy: string | null;
  }[];
}

/** Tries each helper and privilege for real. Plain bundling needs none of them, so a missing one is no error. */
export function doctor(options: DoctorOptions = {}): Promise<DoctorResult> {
  return runJob(options, async (job) => {
    checkOptions(flatten(doctorGroups), {}, options);
    const checks = [];
    for (const trial of TRIALS) checks.push(await check(job, trial, options));
    return { schemaVersion: 1, checks };
  });
}

async function check(job: Job, { name, enables, attempt }: Trial, options: DoctorOptions) {
  try {
    return { name, ok: true, detail: await attempt(job, options), enables, remedy: null };
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    const detail = error.message.replace(/^cannot [^:]+: /, '');
    return { name, ok: false, detail, enables, remedy: error.hint ?? 'see --log-level debug' };
  }
}
