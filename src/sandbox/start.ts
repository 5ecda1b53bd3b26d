import { spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { BundleError, cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { type Command, type Launch, labelOf } from './command.js';
import { prepareEntrance } from './enter.js';
import { lastLines } from './excerpt.js';
import type { Occupied } from './join.js';
import { markedProcesses, newMark, send, stopMarked } from './processes.js';
import { askToStop, isFirstProcess, type Resistance } from './stop.js';
import { type Output, openStreams } from './streams.js';
import { ANNOUNCE, readReports, SUPERVISOR } from './supervisor.js';

export interface Running {
  /** How many of our own programs are executed, after the wrapper, before the command is. */
  readonly launchers: number;
  /** How the program was started, in a container. */
  readonly launch: Launch | undefined;
  /** Whether it is process 1, whose end is that of all the others. */
  readonly isFirst: boolean;
  /** Whether ordinary files stand in for /proc and /dev. */
  readonly hasStandIns: boolean;
  /** Whether the first process has ended. */
  hasEnded(): boolean;
  /** That process's exit status (128+N after signal N), once it has ended. */
  status(): number | undefined;
  /** Whether it, or anything that it started, still runs. */
  isAlive(): boolean;
  /** What another command needs to join it, from its start to its end. */
  occupied(): Occupied | undefined;
  /** Ends whatever is left, by force after a grace period. Throws if our own helpers failed. */
  stop(signal?: string | number): Promise<Ending>;
}

export interface Ending extends Output {
  readonly resistance?: Resistance;
}

const GRACE_MS = 5000;

/** Starts a command, under `wrapper` if there is one. Whatever is left of it is killed when the job ends. */
export async function start(job: Job, command: Command, wrapper: readonly string[] = []): Promise<Running> {
  const streams = await openStreams(job, command);
  const { outer, inner, tools, env, argv, launch, pids, hasStandIns } = await prepareEntrance(
    job,
    command,
    streams.files,
  );
  const variables = Object.entries({ ...env, ...command.env }).map(([name, value]) => `${name}=${value}`);
  // `env` would take a program with "=" in its name for one more variable.
  const direct = argv[0]?.includes('=') ? [[...tools.sh, '-c', 'exec "$@"', 'sh']] : [];
  // The variables come last, so that none of them acts on a helper.
  const launchers = [
    ...inner,
    [...tools.sh, '-c', ANNOUNCE, 'sh'],
    [...tools.env, '-i', '--', ...variables],
    ...direct,
  ];
  const mark = newMark();
  const supervised = ['/bin/sh', '-c', SUPERVISOR, `${mark}`, ...launchers.flat(), ...argv];
  const [program = '', ...args] = [...outer, ...wrapper, ...supervised];

  job.debug(`running ${labelOf(command)}`);
  const child = spawn(program, args, {
    cwd: command.container ? '/' : command.cwd,
    env: { LC_ALL: 'C' },
    stdio: [...streams.descriptors, 'pipe'],
    detached: true,
  });
  const exited = new Promise((resolve) => child.on('exit', resolve));
  await new Promise((resolve, reject) => child.on('spawn', resolve).on('error', reject)).catch((error) => {
    throw cannot(`run ${labelOf(command)}`, error);
  });
  const control = (child.stdio[3] as Duplex).on('error', () => {});
  const reports = readReports(control);

  const killGroup = () => child.pid && child.exitCode === null && !child.signalCode && send(-child.pid, 'SIGKILL');
  const end = async (signal: string | number, graceMs: number) => {
    const wasBroken = reports.isOver && (reports.status === undefined || reports.pid === undefined);
    const isAsked = graceMs > 0 && command.container && pids !== 'own';
    const resistance = isAsked ? await askToStop(job, { mark, reports, pids }, signal, graceMs) : undefined;
    await stopMarked(mark, signal, resistance === 'slow' || (resistance && pids === 'first') ? 0 : graceMs, job.signal);
    // A command that was stopped as it started may not have had its mark yet.
    const timer = setTimeout(killGroup, job.signal?.aborted ? 0 : graceMs);
    control.end('\n');
    await exited;
    clearTimeout(timer);
    await stopMarked(mark, 'SIGKILL', 0);
    control.destroy();
    return { wasBroken, resistance };
  };
  let ending: ReturnType<typeof end> | undefined;
  job.defer(() => ending ?? end('SIGKILL', 0));

  return {
    launchers: 1 + launchers.length,
    launch,
    isFirst: pids === 'first',
    hasStandIns,
    hasEnded: () => reports.isOver,
    status: () => reports.status,
    isAlive: () => !reports.isOver || markedProcesses(mark).length > 0,
    occupied() {
      const isFirst = pids === 'first';
      const pid = markedProcesses(mark).find((each) => !isFirst || isFirstProcess(each));
      return pid && child.pid && reports.pid ? { pid, keeper: child.pid, isFirst } : undefined;
    },
    async stop(signal = 'SIGTERM') {
      ending ??= end(signal, GRACE_MS);
      const { wasBroken, resistance } = await ending;
      const output = await streams.finish();
      if (!wasBroken) return { ...output, resistance };
      throw new BundleError('RUN_FAILED', `cannot run ${labelOf(command)}: the sandbox around it failed`, {
        details: lastLines(output.stderr),
        hint: /permission denied/i.test(output.stderr)
          ? 'this is no fault of the program; check that TMPDIR is not mounted noexec'
          : 'this is no fault of the program; "bundle doctor" tries the sandbox alone',
      });
    },
  };
}
