import type { Job } from '../../core/job.js';
import { hostPath } from '../../root/paths.js';
import { ownEnvironment } from '../../sandbox/command.js';
import { lastLines } from '../../sandbox/excerpt.js';
import { start } from '../../sandbox/start.js';
import { until } from '../../sandbox/wait.js';
import { sendProbe } from './http.js';
import type { Endpoint } from './ports.js';
import type { HttpProbe } from './spec.js';

/** How one probe went. */
export interface Answer {
  /** `GET /`, or a command. */
  readonly probe: string;
  /** What a second run has to repeat: `200 on port 80`, `status 0`. */
  readonly result: string;
  /** If it got no response, or its command failed: what is known about why. */
  readonly failure?: readonly string[];
}

/** A port that is not HTTP may just stay silent, so a probe that goes to several waits no longer than this. */
const SECONDS_AMONG_PORTS = 10;

export async function askByHttp(
  job: Job,
  probe: HttpProbe,
  endpoints: readonly Endpoint[],
  timeout: number,
): Promise<Answer> {
  const streams = endpoints.filter(({ protocol }) => protocol === 'tcp');
  const targets = streams.filter(({ number }) => number === (probe.port ?? number));
  const seconds = targets.length > 1 || probe.isTentative ? Math.min(timeout, SECONDS_AMONG_PORTS) : timeout;
  const results: string[] = [];
  const failures: string[] = [];
  for (const target of targets) {
    const reply = await sendProbe(job, probe, target, streams, seconds);
    if ('failure' in reply) failures.push(`port ${target.number}: ${reply.failure}`);
    else results.push(`${reply.statuses.join(' then ')} on port ${target.number}`);
  }
  // A query may hold a token.
  const name = `${probe.method} ${probe.resource.replace(/\?.*/, '?…')}`;
  if (results.length === 0)
    return { probe: name, result: 'no response', failure: probe.isTentative ? undefined : failures };
  return { probe: name, result: results.join(', ') };
}

/** Runs a shell line on this machine, as the user would, outside the sandbox and the trace. */
export async function askByCommand(job: Job, line: string, timeout: number): Promise<Answer> {
  const command = { argv: ['/bin/sh', '-c', line], label: line, env: ownEnvironment(), cwd: hostPath('.') };
  const running = await start(job, command);
  const hasEnded = await until(job, timeout, running.hasEnded);
  const { stdout, stderr } = await running.stop();
  const result = hasEnded ? `status ${running.status()}` : `no end within ${timeout} s`;
  const failure = hasEnded && running.status() === 0 ? undefined : lastLines(stdout + stderr);
  return { probe: line, result, failure };
}
