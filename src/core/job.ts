import { closeSync, openSync } from 'node:fs';
import { BundleError, cannot, describeCause } from './error.js';
import type { Controls, ProgressEvent } from './progress.js';

/** One run of a command: how it speaks, how it is stopped, and what happens when it ends. */
export interface Job {
  readonly signal: AbortSignal | undefined;
  readonly warnings: readonly string[];
  readonly hints: readonly string[];
  emit(event: ProgressEvent): void;
  /** Warnings and hints are said once each, and kept for the report. */
  warn(message: string): void;
  hint(message: string): void;
  note(message: string): void;
  info(message: string): void;
  debug(message: string): void;
  /** Lets signals in during long synchronous work, and throws if the job was stopped. Cheap enough for loops. */
  checkpoint(): Promise<void>;
  /** Queues an output that is ready but not yet visible. All are committed, in order, once the work has succeeded. */
  stage(output: StagedOutput): void;
  /** Runs `cleanup` when the job ends, however it ends; last in, first out. */
  defer(cleanup: () => unknown): void;
}

interface StagedOutput {
  commit(): unknown;
  /** Takes back as much as `commit` did, when it or a later commit fails. */
  rollback?(): unknown;
}

const CHECKPOINT_INTERVAL_MS = 50;
const GO_ON = Promise.resolve();

/** Runs `work` whole or not at all, and turns whatever it throws into a BundleError. */
export async function runJob<T>(controls: Controls | undefined, work: (job: Job) => Promise<T>): Promise<T> {
  const { signal, onProgress } = controls ?? {};
  const outputs: StagedOutput[] = [];
  const cleanups: (() => unknown)[] = [];
  const warnings: string[] = [];
  const hints: string[] = [];
  const emit = (event: ProgressEvent) => onProgress?.(event);
  const sayOnce = (type: 'warning' | 'hint', said: string[]) => {
    const seen = new Set<string>();
    return (message: string) => {
      if (seen.has(message)) return;
      seen.add(message);
      said.push(message);
      emit({ type, message });
    };
  };
  let lastPause = Date.now();
  const pause = async () => {
    await new Promise(setImmediate);
    lastPause = Date.now();
    signal?.throwIfAborted();
  };

  const job: Job = {
    signal,
    warnings,
    hints,
    emit,
    warn: sayOnce('warning', warnings),
    hint: sayOnce('hint', hints),
    note: (message) => emit({ type: 'note', message }),
    info: (message) => emit({ type: 'info', message }),
    debug: (message) => emit({ type: 'debug', message }),
    checkpoint() {
      const isDue = Date.now() - lastPause >= CHECKPOINT_INTERVAL_MS;
      return isDue || signal?.aborted ? pause() : GO_ON;
    },
    stage: (output) => void outputs.push(output),
    defer: (cleanup) => void cleanups.push(cleanup),
  };

  const releaseSpare = holdSpareDescriptor();
  try {
    signal?.throwIfAborted();
    const result = await work(job);
    await job.checkpoint();
    await commitAll(job, outputs);
    return result;
  } catch (error) {
    throw asBundleError(error, signal);
  } finally {
    releaseSpare();
    await unwind(job, cleanups);
  }
}

/** Cleaning up lists folders, so it needs one descriptor even if the job failed for want of them. */
function holdSpareDescriptor(): () => void {
  try {
    const descriptor = openSync('/', 'r');
    return () => closeSync(descriptor);
  } catch {
    return () => {};
  }
}

async function commitAll(job: Job, outputs: readonly StagedOutput[]): Promise<void> {
  const rollbacks: (() => unknown)[] = [];
  try {
    for (const output of outputs) {
      rollbacks.push(() => output.rollback?.());
      await output.commit();
    }
  } catch (error) {
    await unwind(job, rollbacks);
    throw error;
  }
}

/** One step that fails must neither stop the others nor hide the error that led here. */
async function unwind(job: Job, steps: (() => unknown)[]): Promise<void> {
  for (let step = steps.pop(); step; step = steps.pop()) {
    try {
      await step();
    } catch (error) {
      job.warn(`cannot clean up: ${error instanceof Error ? error.message : error}`);
    }
  }
}

function asBundleError(error: unknown, signal: AbortSignal | undefined): BundleError {
  if (signal?.aborted) return new BundleError('ABORTED', 'interrupted; nothing was written', { cause: error });
  if (error instanceof BundleError) return error;
  if (error instanceof Error && 'syscall' in error) {
    return cannot('path' in error ? `${error.syscall} ${error.path}` : String(error.syscall), error);
  }
  return new BundleError('INTERNAL', `unexpected failure: ${describeCause(error)}`, {
    hint: 'this is a bug in elfbundle; --log-level debug shows where',
    cause: error,
  });
}
