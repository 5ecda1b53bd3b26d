import type { Job } from '../core/job.js';
import type { Command, Launch } from '../sandbox/command.js';
import { start } from '../sandbox/start.js';
import type { Output } from '../sandbox/streams.js';
import { type Course, type Exercise, prepareExercise } from './exercise.js';
import { type Depth, findStrace, mustFakeUsers, startTraced } from './strace/tracer.js';
import type { Trace } from './trace.js';

/** How one run went. */
export interface Observation extends Course, Output {
  readonly command: Command;
  readonly exercise: Exercise;
  readonly launch: Launch | undefined;
  /** Undefined if we stopped it. */
  readonly status: number | undefined;
  readonly trace: Trace | undefined;
}

/** Runs a command, exercises it and stops it; with a `depth`, under strace. That it fails is a result, not an error. */
export async function observe(job: Job, command: Command, exercise: Exercise, depth?: Depth): Promise<Observation> {
  const drive = prepareExercise(job, command, exercise);
  const isTraced = depth ?? ((await mustFakeUsers(job, command)) && (await findStrace(job).catch(() => undefined)));
  const traced = isTraced ? await startTraced(job, command, depth ?? 'files') : undefined;
  const running = traced?.running ?? (await start(job, command));
  const course = await drive(running);
  const status = running.status();
  const output = await running.stop(exercise.stopSignal);
  job.signal?.throwIfAborted();
  return { ...course, ...output, command, exercise, launch: running.launch, status, trace: await traced?.finish() };
}
