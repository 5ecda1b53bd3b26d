import { spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { BundleError, cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { requireHelper } from '../host/helpers.js';
import { type Command, type Launch, labelOf } from './command.js';
import { prepareEntrance } from './enter.js';
import { lastLines } from './excerpt.js';
import { markedProcesses, newMark, send, stopMarked } from './processes.js';
import { type Output, openStreams } from './streams.js';

export interface Running {
  /** How many of our own programs are executed, after the wrapper, before the command is. */
  readonly launchers: number;
  /** How the program was started, in a container. */
  readonly launch: Launch | undefined;
  /** Whether the first process has ended. */
  hasEnded(): boolean;
  /** That process's exit status (128+N after signal N), once it has ended. */
  status(): number | undefined;
  /** Whether it, or anything that it started, still runs. */
  isAlive(): boolean;
  /** Ends whatever is left, by force after a grace period. */
  stop(signal?: string | number): Promise<Output>;
}

const GRACE_MS = 5000;

/**
 * The command's parent. It reports the exit status on descriptor 3 and stays until we answer, since the daemons in a
 * PID namespace die with its first process. If we are killed and never answer, it takes the command along.
 */
const SUPERVISOR = `
marked() { grep -ls "^Max resident set  *$(($0 * 1024)) " /proc/[0-9]*/limits | cut -d/ -f3; }
{ read -r _ <&3 || kill -KILL $(marked) 0; } &
exec 4>&2 2>/dev/null
(ulimit -S -m "$0"; exec "$@" 2>&4 3>&- 4>&-)
echo $? >&3
wait`;

/** Starts a command, under `wrapper` if there is one. Whatever is left of it is killed when the job ends. */
export async function start(job: Job, command: Command, wrapper: readonly string[] = []): Promise<Running> {
  const { container } = command;
  const streams = await openStreams(job, command);
  const entrance = container && (await prepareEntrance(job, command, container, streams.files));
  const variables = Object.entries({ ...entrance?.env, ...command.env }).map(([name, value]) => `${name}=${value}`);
  // `env` would take a program with "=" in its name for one more variable.
  const direct = command.argv[0]?.includes('=') ? [['/bin/sh', '-c', 'exec "$@"', 'sh']] : [];
  const launchers = [[requireHelper('env', 'run a program'), '-i', '--', ...variables], ...(entrance?.inner ?? direct)];
  const mark = newMark();
  const supervised = ['/bin/sh', '-c', SUPERVISOR, `${mark}`, ...launchers.flat(), ...(entrance ?? command).argv];
  const [program = '', ...args] = [...(entrance?.outer ?? []), ...wrapper, ...supervised];

  job.debug(`running ${labelOf(command)}`);
  const child = spawn(program, args, {
    cwd: container ? '/' : command.cwd,
    env: { LC_ALL: 'C' },
    stdio: [...streams.descriptors, 'pipe'],
    detached: true,
  });
  const exited = new Promise((resolve) => child.on('exit', resolve));
  await new Promise((resolve, reject) => child.on('spawn', resolve).on('error', reject)).catch((error) => {
    throw cannot(`run ${labelOf(command)}`, error);
  });

  const control = (child.stdio[3] as Duplex).on('error', () => {});
  let status: number | undefined;
  let isOver = false;
  const onReport = (line: unknown) => {
    if (Buffer.isBuffer(line)) status = Number.parseInt(line.toString(), 10);
    isOver = true;
  };
  control.once('data', onReport).once('close', onReport);

  const killGroup = () => child.pid && child.exitCode === null && !child.signalCode && send(-child.pid, 'SIGKILL');
  const end = async (signal: string | number, graceMs: number) => {
    const wasBroken = isOver && status === undefined;
    await stopMarked(mark, signal, graceMs, job.signal);
    // A command that was stopped as it started may not have had its mark yet.
    const timer = setTimeout(killGroup, job.signal?.aborted ? 0 : graceMs);
    control.end('\n');
    await exited;
    clearTimeout(timer);
    await stopMarked(mark, 'SIGKILL', 0);
    control.destroy();
    return wasBroken;
  };
  let ending: Promise<boolean> | undefined;
  job.defer(() => ending ?? end('SIGKILL', 0));

  return {
    launchers: 1 + launchers.length,
    launch: entrance?.launch,
    hasEnded: () => isOver,
    status: () => status,
    isAlive: () => !isOver || markedProcesses(mark).length > 0,
    async stop(signal = 'SIGTERM') {
      ending ??= end(signal, GRACE_MS);
      const wasBroken = await ending;
      const output = await streams.finish();
      if (!wasBroken) return output;
      throw new BundleError('RUN_FAILED', `cannot run ${labelOf(command)}: the sandbox around it failed`, {
        details: lastLines(output.stderr),
      });
    },
  };
}
