import { constants, fstatSync, openSync, writeSync } from 'node:fs';
import { cannot, errnoOf } from '../core/error.js';
import { encodeName } from '../core/names.js';

/** Standard output and standard error, written in order. What a slow reader cannot take yet waits in memory. */
export interface Outlet {
  write(stream: 1 | 2, text: string): void;
  /** Waits until all is written, or until `signal` says to give up. */
  drain(signal: AbortSignal): Promise<void>;
}

const RETRY_MS = 2;
/** A socket takes this much with no reader. */
const SOCKET_BUFFER = 16 * 1024;

/** A write that blocked would keep signal handlers from running, and Ctrl-C from working. */
export function openOutlet(): Outlet {
  const descriptors = { 1: nonBlocking(1), 2: nonBlocking(2) };
  const queue: { stream: 1 | 2; bytes: Buffer }[] = [];
  let failure: unknown;
  let retry: NodeJS.Timeout | undefined;

  const flush = () => {
    retry = undefined;
    for (let next = queue[0]; next; next = queue[0]) {
      try {
        next.bytes = next.bytes.subarray(writeSync(descriptors[next.stream](next.bytes.length), next.bytes));
        if (next.bytes.length > 0) continue;
      } catch (error) {
        if (errnoOf(error) === 'EAGAIN') {
          retry = setTimeout(flush, RETRY_MS);
          return;
        }
        // A reader that has gone, as `head` does, is no failure.
        if (errnoOf(error) !== 'EPIPE' && next.stream === 1) failure ??= cannot('write to standard output', error);
      }
      queue.shift();
    }
  };
  const throwFailure = () => {
    const error = failure;
    failure = undefined;
    if (error) throw error;
  };

  return {
    write(stream, text) {
      queue.push({ stream, bytes: encodeName(text) });
      if (!retry) flush();
      if (stream === 1) throwFailure();
    },
    async drain(signal) {
      while (queue.length > 0 && !signal.aborted) await new Promise((resume) => setTimeout(resume, RETRY_MS));
      throwFailure();
    },
  };
}

/**
 * Gives the descriptor to write so many more bytes to. Node's own streams do not block, but take milliseconds to set up.
 * So a pipe is opened anew, and Node is asked only where that cannot be done and the output is long.
 */
function nonBlocking(stream: 1 | 2): (length: number) => number {
  let descriptor: number | undefined;
  let written = 0;
  return (length) => {
    descriptor ??= reopenPipe(stream) ?? stream;
    written += length;
    if (descriptor === stream && written > SOCKET_BUFFER) void (stream === 1 ? process.stdout : process.stderr);
    return descriptor;
  };
}

function reopenPipe(stream: 1 | 2): number | undefined {
  try {
    if (!fstatSync(stream).isFIFO()) return undefined;
    return openSync(`/proc/self/fd/${stream}`, constants.O_WRONLY | constants.O_NONBLOCK);
  } catch {
    // There is no /proc, or the pipe is another user's.
    return undefined;
  }
}
