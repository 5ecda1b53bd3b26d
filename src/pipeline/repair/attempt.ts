import { BundleError } from '../../core/error.js';
import { type Job, runJob } from '../../core/job.js';
import { outputsOf, reserveOutputs } from '../../host/outputs.js';
import type { Plan } from '../../plan/plan.js';
import type { Observation } from '../../trace/observe.js';
import { mergeTraces, type Trace } from '../../trace/trace.js';
import type { Watch } from '../runs/watch.js';
import type { PipelineSettings } from '../settings.js';
import type { Remedy } from './remedy.js';

/** What the pipeline lends to the search for a cure. */
export interface Workshop<Built extends { readonly plan: Plan }> {
  /** Plans the image again, from the start. */
  build(job: Job, settings: PipelineSettings): Promise<Built>;
  /** Throws TEST_FAILED if it does not work. */
  test(built: Built, watch: Watch): Promise<unknown>;
}

/** One run of the test, on the image that `remedies` give. */
export interface Attempt {
  readonly remedies: readonly Remedy[];
  readonly plan: Plan;
  readonly runs: readonly Observation[];
  /** Of all the runs. It is empty without strace. */
  readonly trace: Trace;
  readonly failure?: BundleError;
  readonly seconds: number;
}

export async function attemptOf<Built extends { readonly plan: Plan }>(
  shop: Workshop<Built>,
  built: Built,
  how: Omit<Watch, 'runs'>,
  remedies: readonly Remedy[] = [],
): Promise<Attempt> {
  const runs: Observation[] = [];
  const start = performance.now();
  const failure = await shop.test(built, { ...how, runs }).then(
    () => undefined,
    (error) => (error instanceof BundleError && error.code === 'TEST_FAILED' ? error : Promise.reject(error)),
  );
  const trace = mergeTraces(runs.flatMap((run) => run.trace ?? []));
  return { remedies, plan: built.plan, runs, trace, failure, seconds: (performance.now() - start) / 1000 };
}

/** Runs `work` as a silent job. Nothing if it fails for a reason that lies in the files. */
export function quietly<T>(job: Job, work: (job: Job) => Promise<T>): Promise<T | undefined> {
  return runJob({ signal: job.signal }, (quiet) => {
    reserveOutputs(quiet, outputsOf(job), []);
    return work(quiet);
  }).catch((error: BundleError) =>
    error.code === 'ABORTED' || error.code === 'INTERNAL' ? Promise.reject(error) : undefined,
  );
}
