import { randomInt } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

// A daemon leaves its parent, group and session, and may change user and environment. What it keeps is its resource
// limits, which anyone may read. Linux has ignored the limit on resident memory since 2.6, so a huge random value there
// marks a command's descendants with no privilege and no effect.

/** A value for `ulimit -m`, in units of 1024 bytes. */
export type Mark = number;

const POLL_MS = 20;
const KILL_MS = 5000;

export function newMark(): Mark {
  return randomInt(2 ** 40, 2 ** 42);
}

/** The marked processes that have not ended. */
export function markedProcesses(mark: Mark): number[] {
  const limit = new RegExp(`^Max resident set +${mark * 1024} `, 'm');
  return listProcesses().filter((pid) => limit.test(readFact(pid, 'limits')) && !hasEnded(pid));
}

/** Asks every marked process to end, and kills those that have not after `graceMs`. */
export async function stopMarked(mark: Mark, signal: string | number, graceMs: number, hurry?: AbortSignal) {
  for (const pid of markedProcesses(mark)) send(pid, signal);
  const deadline = Date.now() + graceMs;
  for (let left = markedProcesses(mark); left.length > 0; left = markedProcesses(mark)) {
    if (Date.now() > deadline + KILL_MS) return;
    if (Date.now() >= deadline || hurry?.aborted) for (const pid of left) send(pid, 'SIGKILL');
    await sleep(POLL_MS);
  }
}

export function send(pid: number, signal: string | number): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It ended first.
  }
}

function listProcesses(): number[] {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

/** A process whose first thread has ended shows as a zombie while the others run on. */
function hasEnded(pid: number): boolean {
  const status = readFact(pid, 'status');
  return status === '' || (/^State:\s+[ZX]/m.test(status) && /^Threads:\s+[01]$/m.test(status));
}

/** A file of /proc/PID; nothing once the process has gone. */
export function readFact(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}
