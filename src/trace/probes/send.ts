import type { Job } from '../../core/job.js';
import { hostPath } from '../../root/paths.js';
import { ownEnvironment } from '../../sandbox/command.js';
import { lastLines } from '../../sandbox/excerpt.js';
import { start } from '../../sandbox/start.js';
import { until } from '../../sandbox/wait.js';
import { type Page, type Reply, sendProbe } from './http.js';
import type { Endpoint } from './ports.js';
import type { HttpProbe } from './spec.js';

/** How one probe went. */
export interface Answer {
  /** A `request` or a `command` was asked for; a `link` was found on a page. */
  readonly kind: 'request' | 'link' | 'command' | 'health';
  /** The same for the same probe in a second run. */
  readonly id: string;
  /** `GET /`, or a command. */
  readonly probe: string;
  /** What a second run has to repeat: `200 on port 80`, `status 0`. */
  readonly result: string;
  /** A digest of the responses' bodies, if they all ended. */
  readonly body?: string;
  /** If it got no response, or its command failed: what is known about why. */
  readonly failure?: readonly string[];
}

/** What all requests to one running server share. */
export interface Visit {
  /** Its open TCP ports. */
  readonly endpoints: readonly Endpoint[];
  /** Seconds for each response. */
  readonly timeout: number;
  /** Until this `performance.now()`, a server that is not ready is asked again. */
  readonly deadline: number;
  /** The answers of the run that this one repeats. */
  readonly earlier: readonly Answer[] | undefined;
  isOver(): boolean;
}

export const NO_RESPONSE = 'no response';

/** A port that is not HTTP may just stay silent, so a probe that goes to several waits no longer than this. */
const SECONDS_AMONG_PORTS = 10;
/** Every test of a server that stays silent would be longer by this much. */
const SECONDS_IF_ASKED_ONCE = 3;
const RETRY_SECONDS = 0.25;
/** A wait that is longer is announced. */
const QUIET_RETRIES = 8;

export async function askByHttp(
  job: Job,
  probe: HttpProbe,
  visit: Visit,
  id: string,
): Promise<{ answer: Answer; pages: Page[] }> {
  const { endpoints, timeout } = visit;
  const targets = endpoints.filter(({ number }) => number === (probe.port ?? number));
  const patience = probe.isAskedOnce ? SECONDS_IF_ASKED_ONCE : SECONDS_AMONG_PORTS;
  const seconds = targets.length > 1 || probe.isTentative ? Math.min(timeout, patience) : timeout;
  // A query may hold a token.
  const name = `${probe.method} ${probe.resource.replace(/\?.*/, '?…')}`;
  const before = visit.earlier?.find((each) => each.id === id)?.result;
  const results: string[] = [];
  const failures: string[] = [];
  const pages: Page[] = [];
  for (const target of targets) {
    // What never became ready in the first run is not waited for again.
    const isHopeless = before === NO_RESPONSE || new RegExp(`50[23] on port ${target.number}\\b`).test(before ?? '');
    const send = () => sendProbe(job, probe, target, endpoints, seconds);
    const reply = await (isHopeless || probe.isAskedOnce ? send() : sendUntilReady(job, send, visit, name));
    if ('failure' in reply) {
      failures.push(`port ${target.number}: ${reply.failure}`);
    } else {
      results.push(`${reply.statuses.join(' then ')} on port ${target.number}`);
      pages.push(reply.page);
    }
  }
  const answer = { kind: 'request', id, probe: name } as const;
  if (results.length === 0) {
    return { answer: { ...answer, result: NO_RESPONSE, failure: probe.isTentative ? undefined : failures }, pages };
  }
  const body = pages.every(({ digest }) => digest) ? pages.map(({ digest }) => digest).join() : undefined;
  return { answer: { ...answer, result: results.join(', '), body }, pages };
}

/** A server may open its port long before it has loaded, or stand in front of one that has not. */
async function sendUntilReady(job: Job, send: () => Promise<Reply>, visit: Visit, name: string): Promise<Reply> {
  for (let retries = 0; ; retries++) {
    const reply = await send();
    const isEarly = 'failure' in reply ? reply.isRefused : [502, 503].includes(reply.page.status);
    if (!isEarly || performance.now() > visit.deadline || (await until(job, RETRY_SECONDS, visit.isOver))) return reply;
    if (retries === QUIET_RETRIES) job.note(`waiting up to ${visit.timeout} s for the server to be ready for ${name}`);
  }
}

/** Runs a shell line on this machine, as the user would, outside the sandbox and the trace. */
export async function askByCommand(job: Job, line: string, timeout: number, id: string): Promise<Answer> {
  const command = { argv: ['/bin/sh', '-c', line], label: line, env: ownEnvironment(), cwd: hostPath('.') };
  const running = await start(job, command);
  const hasEnded = await until(job, timeout, running.hasEnded);
  const { stdout, stderr } = await running.stop();
  const result = hasEnded ? `status ${running.status()}` : `no end within ${timeout} s`;
  const failure = hasEnded && running.status() === 0 ? undefined : lastLines(stdout + stderr);
  return { kind: 'command', id, probe: line, result, failure };
}
