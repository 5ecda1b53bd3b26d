import type { Job } from '../core/job.js';
import { type Command, type Launch, labelOf, sparingDaemons } from '../sandbox/command.js';
import { tryWithMounts } from '../sandbox/isolation.js';
import { blamesStandIns } from '../sandbox/stand-ins.js';
import { type Ending, type Running, start } from '../sandbox/start.js';
import { until } from '../sandbox/wait.js';
import { type Course, type Exercise, hasProbes, prepareExercise } from './exercise.js';
import { beside, healthOf } from './probes/health.js';
import type { Answer } from './probes/send.js';
import { type Depth, findStrace, mustFakeUsers, startTraced } from './strace/tracer.js';
import { mergeTraces, type Trace } from './trace.js';

/** How one run went. */
export interface Observation extends Course, Ending, Pick<Running, 'isFirst' | 'hasStandIns'> {
  readonly command: Command;
  /** With how it went, for a second run. */
  readonly exercise: Exercise;
  readonly launch: Launch | undefined;
  /** Undefined if we stopped it. */
  readonly status: number | undefined;
  readonly trace: Trace | undefined;
}

/** A script that has changed user and started itself this often will never be content. */
const LOOPING = 3;

/** Runs a command, exercises it and stops it; with a `depth`, under strace. That it fails is a result, not an error. */
export async function observe(job: Job, command: Command, exercise: Exercise, depth?: Depth): Promise<Observation> {
  const run = (each: Command) => observePastTracer(job, each, exercise, depth);
  const seen = await run(command);
  const isServer = exercise.ports.length > 0 || hasProbes(exercise) || exercise.pause !== undefined;
  if (seen.isFirst && isServer && seen.status === 0 && !seen.served) {
    // It may be a daemon, whose child has died with process 1.
    const again = await run(sparingDaemons(command));
    if (!again.served) return seen;
    job.warn(
      `${labelOf(command)} goes into the background, so its container would stop at once; keep it in the foreground`,
    );
    return again;
  }
  if (!seen.status || !seen.hasStandIns || !blamesStandIns(seen)) return seen;
  const again = await tryWithMounts(
    job,
    () => run(command),
    ({ status }) => !status,
  );
  if (again)
    job.note('the stand-ins for /proc and /dev were not enough, so the command was run again in a user namespace');
  return again ?? seen;
}

/** Runs it again if it has failed over something that we had strace pretend. */
async function observePastTracer(job: Job, command: Command, exercise: Exercise, depth?: Depth): Promise<Observation> {
  const { seen, wantedUser } = await observeOnce(job, command, exercise, depth);
  const lacksIoUring = seen.trace?.ioUring === 'refused' && !exercise.allowsIoUring;
  if (wantedUser === undefined && lacksIoUring && (seen.status || seen.overdue)) {
    job.note('it failed after io_uring was refused, so the command is run again with io_uring');
    const { seen: again } = await observeOnce(job, command, exercise, depth, true);
    job.warn('a trace does not show the files that are opened through io_uring; name them with --include');
    return again;
  }
  if (wantedUser === undefined || !command.container) return seen;

  // An entrypoint that drops its privileges finds that it is still root. It is content if it starts as that user.
  job.note(`a user namespace cannot change user, so the command is run again as user ${wantedUser}`);
  const container = { ...command.container, user: `${wantedUser}` };
  const { seen: again } = await observeOnce(job, { ...command, container }, exercise, depth);
  return { ...again, trace: seen.trace && again.trace && mergeTraces([seen.trace, again.trace]) };
}

/** `wantedUser` is set if the run failed after a change of user that we only pretended. */
async function observeOnce(job: Job, command: Command, exercise: Exercise, depth?: Depth, allowsIoUring = false) {
  const drive = prepareExercise(job, command, exercise);
  const isPretending = await mustFakeUsers(job, command);
  const isTraced = depth ?? (isPretending && (await findStrace(job).catch(() => undefined)));
  let user: number | undefined;
  let isLooping = false;
  const onHandover = (to: number, times: number) => {
    user = to;
    isLooping ||= times >= LOOPING;
  };
  const traced = isTraced
    ? await startTraced(job, command, {
        depth: depth ?? 'files',
        onHandover: isPretending ? onHandover : undefined,
        allowsIoUring: allowsIoUring || exercise.allowsIoUring || !depth,
      })
    : undefined;
  const running = traced?.running ?? (await start(job, command));
  const health = prepareHealthCheck(job, command, running, exercise, depth);
  const driven = await drive(
    givenUp(running, () => isLooping),
    health?.check,
  );
  const status = running.status();
  const output = await running.stop(isLooping ? 'SIGKILL' : exercise.stopSignal);
  job.signal?.throwIfAborted();
  const own = await traced?.finish();
  // A command that ends before it can be checked may serve under other arguments, so its check is run all the same.
  const isUnchecked = health && !status && !driven.overdue && !driven.answers.some(({ kind }) => kind === 'health');
  const course = isUnchecked ? { ...driven, answers: [...driven.answers, await health.check()] } : driven;
  const trace = own && health ? { ...mergeTraces([own, ...health.traces]), ioUring: own.ioUring } : own;
  const seen: Observation = {
    ...course,
    ...output,
    command,
    exercise: { ...exercise, earlier: course },
    launch: running.launch,
    isFirst: running.isFirst,
    hasStandIns: running.hasStandIns,
    status,
    trace,
  };
  return { seen, wantedUser: isLooping || status ? user : undefined };
}

/** Each check is traced like the command, and adds to `traces`. */
function prepareHealthCheck(
  job: Job,
  command: Command,
  running: Running,
  { health, timeout }: Exercise,
  depth?: Depth,
) {
  if (!health) return undefined;
  const traces: Trace[] = [];
  const check = async (): Promise<Answer> => {
    await until(job, Number.POSITIVE_INFINITY, () => running.occupied() !== undefined || !running.isAlive());
    const joins = running.occupied();
    const second = beside(command, health, joins);
    const traced = depth && (await startTraced(job, second, { depth }));
    try {
      const answer = await healthOf(job, traced?.running ?? (await start(job, second)), timeout);
      if (traced) traces.push(await traced.finish());
      return answer;
    } catch (error) {
      // The container may have ended just as it was joined.
      if (joins && !running.occupied()) return check();
      throw error;
    }
  };
  return { check, traces };
}

/** The same run, which counts as over once it is hopeless. */
function givenUp(running: Running, isHopeless: () => boolean): Running {
  return {
    ...running,
    hasEnded: () => isHopeless() || running.hasEnded(),
    isAlive: () => !isHopeless() && running.isAlive(),
  };
}
