import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { type Command, labelOf } from '../sandbox/command.js';
import type { Running } from '../sandbox/start.js';
import { until } from '../sandbox/wait.js';
import { checkUntilHealthy, type HealthCheck } from './probes/health.js';
import type { Page } from './probes/http.js';
import { type Pause, preparePause } from './probes/pause.js';
import { describePorts, isSamePort, openPorts, type Port } from './probes/ports.js';
import { type Answer, askByCommand, askByHttp, type Visit } from './probes/send.js';
import type { HttpProbe } from './probes/spec.js';

/** What is done with a command while it runs. With no port, probe or pause, it just runs to its end. */
export interface Exercise {
  /** Seconds for the command to end or to open its ports, and for each probe. */
  readonly timeout: number;
  readonly ports: readonly Port[];
  /** Whether one open port will do: images often expose more than they listen on. */
  readonly anyPort?: boolean;
  readonly http: readonly HttpProbe[];
  /** Whether the links and assets of the responses are left alone. */
  readonly noCrawl?: boolean;
  readonly exec: readonly string[];
  /** The image's health check. */
  readonly health?: readonly string[];
  readonly pause?: Pause;
  readonly stopSignal?: string | number;
  /** A test is to run as it would with no tracer, even if the trace then shows less. */
  readonly allowsIoUring?: boolean;
  /** How it went in the run that this one repeats. */
  readonly earlier?: Course;
}

export interface Course {
  /** Whether it came up as a server, and was stopped by us or probed. */
  readonly served: boolean;
  readonly answers: readonly Answer[];
  /** What did not happen in time: `it did not end`. */
  readonly overdue?: string;
}

/** How long a server gets to finish starting where no probe can tell, and a command's children to follow it. */
const SETTLE_SECONDS = 1;
const RETRY_SECONDS = 0.25;

export function hasProbes({ http, exec }: Exercise): boolean {
  return http.some(({ isTentative }) => !isTentative) || exec.length > 0;
}

/** The same for a second run, which waits for nobody. */
export function unattended(exercise: Exercise): Exercise {
  const { pause, ports, health, earlier } = exercise;
  const isWorker = health && earlier?.served && ports.length === 0;
  if (pause === undefined && !isWorker) return exercise;
  return { ...exercise, pause: ports.length > 0 || hasProbes(exercise) ? 'probe' : SETTLE_SECONDS };
}

/** Call before the command starts. Returns a function that takes it to the point where it can be stopped. */
export function prepareExercise(
  job: Job,
  command: Command,
  exercise: Exercise,
): (running: Running, check?: HealthCheck) => Promise<Course> {
  const taken = openPorts(exercise.ports);
  if (!hasProbes(exercise) && exercise.pause === undefined) {
    const ports = exercise.ports.filter((port) => !taken.some((each) => isSamePort(each, port)));
    // A shell line may start a server and then be its own client.
    if (ports.length === 0 || command.isShellLine)
      return (running, check) => runToEnd(job, running, { ...exercise, ports }, check);
    return (running, check) => serve(job, running, { ...exercise, ports }, preparePause(job, SETTLE_SECONDS), check);
  }
  if (taken.length > 0) {
    throw new BundleError('RUN_FAILED', `cannot run ${labelOf(command)}: ${describePorts(taken)} is already in use`, {
      hint: 'the probes would reach another server; stop that one, or use another port',
    });
  }
  const pause = preparePause(job, exercise.pause ?? 'probe');
  return (running, check) => serve(job, running, exercise, pause, check);
}

async function runToEnd(
  job: Job,
  running: Running,
  { ports, timeout }: Exercise,
  check?: HealthCheck,
): Promise<Course> {
  if (await until(job, timeout, running.hasEnded)) {
    await until(job, SETTLE_SECONDS, () => !running.isAlive());
    return { served: false, answers: [] };
  }
  // A worker has no port, and shows by its health that it is meant to go on.
  const answers = check ? [await check()] : [];
  const served = openPorts(ports).length > 0 || answers.some(({ failure }) => !failure);
  return { served, answers, overdue: served ? undefined : 'it did not end' };
}

async function serve(
  job: Job,
  running: Running,
  exercise: Exercise,
  pause: (isOver: () => boolean) => Promise<unknown>,
  check?: HealthCheck,
): Promise<Course> {
  const { ports, anyPort, timeout } = exercise;
  // A daemon's first process ends with status 0 and leaves the work to its child.
  const isOver = () => running.hasEnded() && (running.status() !== 0 || !running.isAlive());
  const hasOpen = (count: number) => () => openPorts(ports).length >= count || isOver();
  const isInTime = await until(job, timeout, hasOpen(anyPort ? Math.min(1, ports.length) : ports.length));
  if (isInTime) await until(job, SETTLE_SECONDS, hasOpen(ports.length));
  if (isOver()) return { served: false, answers: [] };

  const endpoints = openPorts(ports);
  if (!isInTime) {
    const closed = ports.filter((port) => !endpoints.some((each) => isSamePort(each, port)));
    return { served: false, answers: [], overdue: `it did not open ${describePorts(closed)} on loopback` };
  }
  const answers = await browse(job, exercise, {
    endpoints: endpoints.filter(({ protocol }) => protocol === 'tcp'),
    timeout,
    deadline: performance.now() + timeout * 1000,
    earlier: exercise.earlier?.answers,
    isOver,
  });
  for (const [index, line] of exercise.exec.entries()) {
    const ask = () => askByCommand(job, line, timeout, `command ${index}`);
    const isFirstSign = ports.length === 0 && answers.length === 0;
    const answer = await (isFirstSign ? askUntilReady(job, ask, timeout, isOver) : ask());
    if (isFirstSign && answer.failure && isOver()) return { served: false, answers: [] };
    answers.push(answer);
  }
  const wasProbed = answers.length > 0;
  if (check && !isOver()) {
    const hasFailed = exercise.earlier?.answers.some(({ kind, failure }) => kind === 'health' && failure);
    const health = await checkUntilHealthy(job, check, hasFailed ? 0 : timeout, isOver);
    if (!isOver()) answers.push(health);
  }
  for (const { probe, result } of answers) job.info(`probe ${probe}: ${result}`);
  await pause(isOver);
  return { served: wasProbed || !isOver(), answers };
}

/** Sends the HTTP probes, and then follows what the responses link to. */
async function browse(job: Job, { http, noCrawl }: Exercise, visit: Visit): Promise<Answer[]> {
  const answers: Answer[] = [];
  const pages: Page[] = [];
  for (const [index, probe] of http.entries()) {
    const asked = await askByHttp(job, probe, visit, `request ${index}`);
    answers.push(asked.answer);
    pages.push(...asked.pages);
  }
  if (noCrawl || pages.length === 0) return answers;
  return [...answers, ...(await (await import('./probes/crawl.js')).crawl(job, pages, visit))];
}

/** With no port to wait for, the first probe's success is the only sign that the server is up. */
async function askUntilReady(
  job: Job,
  ask: () => Promise<Answer>,
  timeout: number,
  isOver: () => boolean,
): Promise<Answer> {
  const deadline = performance.now() + timeout * 1000;
  for (;;) {
    const answer = await ask();
    if (!answer.failure || performance.now() > deadline || (await until(job, RETRY_SECONDS, isOver))) return answer;
  }
}
