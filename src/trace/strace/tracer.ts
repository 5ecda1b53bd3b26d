import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { requireHelper, runHelper } from '../../host/helpers.js';
import type { HostPath } from '../../root/paths.js';
import { type Command, labelOf, sparingDaemons } from '../../sandbox/command.js';
import { lastLines } from '../../sandbox/excerpt.js';
import { viewOf } from '../../sandbox/inside.js';
import { findIsolation } from '../../sandbox/isolation.js';
import { SHELL_READY } from '../../sandbox/shell.js';
import { type Running, start } from '../../sandbox/start.js';
import { openPipe } from '../../sandbox/streams.js';
import { findUser } from '../../sandbox/user.js';
import type { Trace } from '../trace.js';
import { FORK_CALLS, ID_CALLS } from './calls.js';
import { parseStrace } from './parse.js';
import { joinPath } from './process.js';
import type { Setting } from './recorder.js';

/** `files` lets all other calls run at full speed; the profiles need `everything`. */
export type Depth = 'files' | 'everything';

export interface Strace {
  readonly program: HostPath;
  /** Whether it has `--seccomp-bpf`, which came with version 5.3. */
  readonly canFilter: boolean;
  /** Whether it can follow forks in another PID namespace, which came with version 5.9. */
  readonly canTranslate: boolean;
}

/** Follow children, name each descriptor's file, and print no data: paths are printed whole whatever `-s` says. */
const FLAGS = ['-f', '-q', '-y', '-s', '0', '-e', 'signal=none'];
const TRANSLATE = '--pidns-translation';
/** With `?`, strace passes over a name that this CPU does not have. */
const ifKnown = (...names: string[]) => names.map((name) => `?${name}`).join();
const CHANGES_OF_USER = ifKnown(...ID_CALLS.keys(), 'setgroups', 'setgroups32');
const FILE_FILTER = `%file,${ifKnown('fchdir', 'socket', 'bind', 'io_uring_setup', ...FORK_CALLS)},${CHANGES_OF_USER}`;

/**
 * An ordinary user's namespace has only root in it, so a server that drops its privileges would fail there. strace can
 * tell it that it has succeeded.
 */
export async function mustFakeUsers(job: Job, { container }: Command): Promise<boolean> {
  if (!container || !(await findIsolation(job)).mapped) return false;
  return findUser(viewOf(container), container.user).uid === 0;
}

const found = new WeakMap<Job, Promise<Strace>>();

/** Finds strace, and makes sure that it may trace here. */
export function findStrace(job: Job): Promise<Strace> {
  const strace = found.get(job) ?? tryStrace(job);
  found.set(job, strace);
  return strace;
}

async function tryStrace(job: Job): Promise<Strace> {
  const program = requireHelper('strace', 'trace');
  let complaint = '';
  for (const age of [0, 1, 2]) {
    const [canTranslate, canFilter] = [age < 1, age < 2];
    const args = [...FLAGS, ...filter(canFilter), ...(canTranslate ? [TRANSLATE] : []), '/bin/sh', '-c', ':'];
    const { status, stderr } = await runHelper(job, program, args, { env: { LC_ALL: 'C' }, timeout: 20_000 });
    if (status === 0 && /^execve\(.* = 0$/m.test(stderr)) return { program, canFilter, canTranslate };
    complaint = stderr;
  }
  const isForbidden = /ptrace/i.test(complaint);
  throw new BundleError(
    isForbidden ? 'NOT_PERMITTED' : 'HELPER_FAILED',
    `cannot trace: ${isForbidden ? 'ptrace is not allowed here' : `${program} does not work`}`,
    {
      details: lastLines(complaint).slice(-3),
      hint:
        'allow ptrace (docker run --cap-add SYS_PTRACE; the sysctl kernel.yama.ptrace_scope; it never works under ' +
        'qemu-user or another tracer), or record elsewhere with --save-trace and pass that file to --trace',
    },
  );
}

export interface Tracing {
  readonly depth: Depth;
  readonly onHandover?: Setting['onHandover'];
  /** Otherwise the kernel seems to lack io_uring, so that programs fall back on calls that strace can see. */
  readonly allowsIoUring?: boolean;
}

/** Starts a command under strace. Call `finish` once it has been stopped. */
export async function startTraced(
  job: Job,
  command: Command,
  { depth, onHandover, allowsIoUring }: Tracing,
): Promise<{ running: Running; finish(): Promise<Trace> }> {
  const { program, canFilter, canTranslate } = await findStrace(job);
  const { container, cwd, isShellLine } = command;
  // The filter sets no_new_privs, under which another user would gain nothing from setuid or file capabilities.
  const calls = depth === 'files' ? filter(canFilter && (!container?.user || container.isUnprivileged === true)) : [];
  if (await mustFakeUsers(job, command)) calls.push('-e', `inject=${CHANGES_OF_USER}:retval=0`);
  if (!allowsIoUring) calls.push('-e', `inject=${ifKnown('io_uring_setup')}:error=ENOSYS`);
  const log = await openPipe(job);
  // strace cannot share a PID namespace whose first process is the command, since it would die with it.
  const isFirst = container && !container.sparesDaemons && (await findIsolation(job)).mounts;
  if (isFirst && canTranslate) calls.push(TRANSLATE);
  const running = await start(job, isFirst && !canTranslate ? sparingDaemons(command) : command, [
    program,
    ...FLAGS,
    ...calls,
    '-o',
    log.path,
    '--',
  ]);
  const shellReady = isShellLine ? SHELL_READY : undefined;
  const parsing = parseStrace(log.reader, {
    cwd,
    root: container?.folder,
    launchers: running.launchers,
    shellReady,
    onHandover,
  });
  // If the job ends early, the log is cut off and nobody asks for it.
  parsing.catch(() => {});

  const finish = async () => {
    await log.drain();
    const trace = (await parsing)?.trace;
    if (!trace) throw new BundleError('HELPER_FAILED', `cannot trace ${labelOf(command)}: strace recorded nothing`);
    // Under qemu, the calls are the emulator's, and the program is only a file that it reads.
    const { path = '', isEmulated } = running.launch ?? {};
    if (isEmulated) trace.files.get(joinPath('/', path))?.add('execute');
    if (depth === 'files' || isEmulated) trace.syscalls = undefined;
    return trace;
  };
  return { running, finish };
}

function filter(inKernel: boolean): string[] {
  return [...(inKernel ? ['--seccomp-bpf'] : []), '-e', `trace=${FILE_FILTER}`];
}
