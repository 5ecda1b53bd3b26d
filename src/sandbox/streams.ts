import { closeSync, constants, fchmodSync, openSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { requireHelper, runHelper } from '../host/helpers.js';
import { scratchFolder } from '../host/scratch.js';
import { childOf, type HostPath } from '../root/paths.js';
import type { Command } from './command.js';

/** A command's standard streams. Node's own pipes are sockets, which a program cannot reopen as `/dev/stdout`. */
export interface Streams {
  /** The file and the two FIFOs behind descriptors 0, 1 and 2. */
  readonly files: readonly HostPath[];
  readonly descriptors: readonly number[];
  /** Call once nothing is left that could write. */
  finish(): Promise<Output>;
}

export interface Output {
  readonly stdout: string;
  readonly stderr: string;
}

export interface Pipe {
  readonly path: HostPath;
  readonly reader: Socket;
  /** Our own writing end. The reader sees no end while it is open. */
  readonly descriptor: number;
  /** Closes our end, and waits until the reader has had everything. */
  drain(): Promise<void>;
}

/** Of each stream, only this much of the end is kept. */
const KEPT_BYTES = 4 * 1024 * 1024;
const DRAIN_MS = 2000;

export async function openStreams(job: Job, { stdin = '', showOutput }: Command): Promise<Streams> {
  const input = childOf(scratchFolder(job), 'stdin');
  writeFileSync(input, stdin);
  const descriptor = openSync(input, 'r');
  job.defer(() => closeSync(descriptor));
  const [out, err] = [await openPipe(job), await openPipe(job)];
  const descriptors = [descriptor, out.descriptor, err.descriptor];
  // The program may reopen them as another user.
  for (const fd of descriptors) fchmodSync(fd, 0o666);

  const show = showOutput ? (text: string) => job.emit({ type: 'output', text }) : undefined;
  const [readOut, readErr] = [collect(out, show), collect(err, show)];
  return {
    files: [input, out.path, err.path],
    descriptors,
    finish: async () => ({ stdout: await readOut(), stderr: await readErr() }),
  };
}

export async function openPipe(job: Job): Promise<Pipe> {
  const path = childOf(scratchFolder(job), 'pipe');
  const made = await runHelper(job, requireHelper('mkfifo', 'run a program'), [path]);
  if (made.status !== 0) throw new BundleError('HELPER_FAILED', `cannot run a program: ${made.stderr}`);
  const reader = new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  const closed = new Promise((resolve) => reader.on('close', resolve).on('error', resolve));
  const descriptor = openSync(path, 'w');
  let isOpen = true;
  const release = () => {
    if (isOpen) closeSync(descriptor);
    isOpen = false;
  };
  job.defer(() => {
    release();
    reader.destroy();
  });
  const drain = async () => {
    release();
    // The program may have handed its descriptor to a service outside the sandbox.
    reader.setTimeout(DRAIN_MS, () => reader.destroy());
    await closed;
  };
  return { path, reader, descriptor, drain };
}

function collect({ reader, drain }: Pipe, show?: (text: string) => void): () => Promise<string> {
  let text = '';
  reader.setEncoding('utf8').on('data', (chunk: string) => {
    text = text.length > 2 * KEPT_BYTES ? text.slice(-KEPT_BYTES) + chunk : text + chunk;
    show?.(chunk);
  });
  return async () => {
    await drain();
    return text.slice(-KEPT_BYTES);
  };
}
