// The two calls of Docker's Engine API that stand in for `docker save` and `docker load`.
import { once } from 'node:events';
import { type IncomingMessage, type RequestOptions, request } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { BundleError, cannot } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { readBounded } from '../blob.js';
import { type Chunks, readFile, writeFile } from '../chunks.js';

const MAX_ANSWER = 1024 * 1024;
const DEFAULT_PORT = 2375;

export function saveImage(job: Job, socket: string, name: string, file: string, action: string): Promise<void> {
  return call(job, socket, { method: 'GET', path: `/images/${name}/get` }, [], action, (response) =>
    response.statusCode === 200 ? writeFile(job, file, response, `a temporary copy of ${name}`) : check(response),
  );
}

export function loadImage(job: Job, socket: string, file: string, action: string): Promise<void> {
  const options = { method: 'POST', path: '/images/load?quiet=1', headers: { 'content-type': 'application/x-tar' } };
  return call(job, socket, options, readFile(file), action, check);
}

async function call(
  job: Job,
  socket: string,
  options: RequestOptions,
  body: Chunks,
  action: string,
  receive: (response: IncomingMessage) => Promise<void>,
): Promise<void> {
  const outgoing = request({ ...addressOf(socket, action), ...options, agent: false, signal: job.signal });
  // Errors that come after the response reach whoever reads its body.
  outgoing.on('error', () => {});
  try {
    const [[response]] = await Promise.all([once(outgoing, 'response'), pipeline(body, outgoing)]);
    await receive(response);
  } catch (error) {
    throw cannot(`${action} through ${socket}`, error);
  } finally {
    outgoing.destroy();
  }
}

function addressOf(socket: string, action: string): RequestOptions {
  const [, socketPath] = /^(?:unix:\/\/)?(\/.*)$/s.exec(socket) ?? [];
  if (socketPath) return { socketPath };
  const [, host, port = DEFAULT_PORT] = /^(?:tcp|http):\/\/\[?([\w.:-]+?)\]?(?::(\d{1,5}))?\/?$/.exec(socket) ?? [];
  if (host) return { host, port };
  throw new BundleError('HELPER_MISSING', `cannot ${action}: only unix:// and tcp:// hosts work without docker`);
}

/** A load that fails halfway still has the status 200, and says so in its body. */
async function check(response: IncomingMessage): Promise<void> {
  const answer = (await readBounded(response, MAX_ANSWER, "the engine's answer")).toString();
  const [, problem] = /"(?:error|message)":\s*"((?:[^"\\]|\\.)+)"/.exec(answer) ?? [];
  if (problem || response.statusCode !== 200) throw new Error(problem ?? `the engine answered ${response.statusCode}`);
}
