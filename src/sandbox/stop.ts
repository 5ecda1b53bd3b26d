import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../core/job.js';
import { type Mark, markedProcesses, readFact, send } from './processes.js';
import type { Reports } from './supervisor.js';

/**
 * Why an engine would have to kill a container. It is `deaf` if it leaves the signal to the default action, which the
 * kernel never takes for process 1, and `slow` if it is still there after the grace period.
 */
export type Resistance = 'deaf' | 'slow';

interface Target {
  readonly mark: Mark;
  readonly reports: Readonly<Reports>;
  readonly pids: 'shared' | 'first';
}

type Signal = string | number;

const POLL_MS = 20;
/** A program that is on its way out may have given up its handler, so it has to look deaf for this many polls. */
const DEAF_POLLS = 15;
/** Go's runtime catches nearly every signal, and exits by itself where the default action does not end it. */
const NEARLY_ALL = 32;

/** Signals a container's program, and says whether `docker stop` would have to kill it. */
export async function askToStop(
  job: Job,
  target: Target,
  signal: Signal,
  graceMs: number,
): Promise<Resistance | undefined> {
  const { mark, reports, pids } = target;
  if (reports.isOver) return undefined;
  const deadline = Date.now() + graceMs;
  const wait = async (isDone: () => boolean) => {
    while (!isDone() && Date.now() < deadline && !job.signal?.aborted) await sleep(POLL_MS);
  };
  const all = markedProcesses(mark);
  const pid = all.find((each) => (pids === 'first' ? isFirstProcess(each) : each === reports.pid));
  if (pid === undefined) return undefined;

  if (pids === 'shared') {
    const catchesAll = signalsOf(pid, 'SigCgt').length >= NEARLY_ALL;
    send(pid, signal);
    await wait(() => reports.isOver);
    return !reports.isOver ? 'slow' : reports.wasSignalled && !catchesAll ? 'deaf' : undefined;
  }
  send(pid, signal);
  let deafPolls = 0;
  await wait(() => {
    deafPolls = isDeaf(pid, signal) ? deafPolls + 1 : 0;
    return reports.isOver || deafPolls >= DEAF_POLLS;
  });
  if (reports.isOver) return undefined;
  if (deafPolls === 0) return 'slow';
  // The server may be the child of a script, and a trace should see it shut down.
  const others = () => markedProcesses(mark).filter((each) => each !== pid);
  for (const other of others()) send(other, signal);
  await wait(() => others().length === 0);
  return 'deaf';
}

export function isFirstProcess(pid: number): boolean {
  return /^NSpid:\t\d+\t(\d+\t)*1$/m.test(readFact(pid, 'status'));
}

/** An init has no handler either: it blocks its signals and waits for them, and while it waits they show as open. */
function isDeaf(pid: number, signal: Signal): boolean {
  const number = typeof signal === 'number' ? signal : constants.signals[signal as NodeJS.Signals];
  const isHeeded = ['SigCgt', 'SigBlk', 'SigIgn'].some((set) => signalsOf(pid, set).includes(number));
  return !isHeeded && !readFact(pid, 'wchan').includes('sigtimedwait');
}

function signalsOf(pid: number, set: string): number[] {
  const mask = BigInt(`0x${new RegExp(`^${set}:\\t(\\w+)`, 'm').exec(readFact(pid, 'status'))?.[1] ?? 0}`);
  return [...mask.toString(2)].reverse().flatMap((bit, index) => (bit === '1' ? index + 1 : []));
}
