import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { until } from '../../sandbox/wait.js';

/** When a server is stopped: after the probes, a line on standard input, SIGUSR1, or so many more seconds. */
export type Pause = 'probe' | 'enter' | 'signal' | number;

export function parsePause(given: string, timeout: number): Pause {
  if (given === 'probe' || given === 'enter' || given === 'signal') return given;
  if (given === 'timeout') return timeout;
  if (/^\d+(\.\d+)?$/.test(given)) return Number(given);
  throw new BundleError('USAGE', `cannot use --continue-after ${given}: there is no such mode`, {
    hint: 'give enter, signal, probe, timeout or a number of seconds',
  });
}

/** Returns a function that pauses, unless the program `isOver`. A signal counts from now on, however early it comes. */
export function preparePause(job: Job, pause: Pause): (isOver: () => boolean) => Promise<unknown> {
  if (typeof pause === 'number' || pause === 'probe') {
    return (isOver) => until(job, pause === 'probe' ? 0 : pause, isOver);
  }
  let isReleased = false;
  const release = () => {
    isReleased = true;
  };
  if (pause === 'signal') {
    process.on('SIGUSR1', release);
    job.defer(() => process.off('SIGUSR1', release));
  }
  return async (isOver) => {
    const stopReading = pause === 'enter' ? onEnter(release) : undefined;
    job.note(`use the program now, then ${stopReading ? 'press Enter' : `run "kill -USR1 ${process.pid}"`}`);
    await until(job, Number.POSITIVE_INFINITY, () => isReleased || isOver()).finally(stopReading);
  };
}

function onEnter(release: () => void): () => void {
  const { stdin } = process;
  const onData = (chunk: Buffer | string) => chunk.includes('\n') && release();
  if (stdin.readableEnded) release();
  stdin.on('data', onData).on('end', release).resume();
  return () => stdin.off('data', onData).off('end', release).pause();
}
