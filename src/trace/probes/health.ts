import type { Job } from '../../core/job.js';
import type { Command } from '../../sandbox/command.js';
import { lastLines } from '../../sandbox/excerpt.js';
import type { Occupied } from '../../sandbox/join.js';
import type { Running } from '../../sandbox/start.js';
import { until } from '../../sandbox/wait.js';
import type { Answer } from './send.js';

/** Runs the image's health check once, beside the command. */
export type HealthCheck = () => Promise<Answer>;

const NAME = 'HEALTHCHECK';
/** With these statuses the check could not start, and waiting will not change that. */
const HOPELESS = /^status 12[67]$/;
const FIRST_WAIT_SECONDS = 0.25;
const LONGEST_WAIT_SECONDS = 4;

/** As `docker exec` would start it: with the command's user and variables, in the container that it `joins`. */
export function beside({ env, cwd, container }: Command, argv: readonly string[], joins?: Occupied): Command {
  const sparesDaemons = !joins?.isFirst;
  return { argv, env, cwd, container: container && { ...container, launch: undefined, joins, sparesDaemons } };
}

/** Waits for a health check that has been started. */
export async function healthOf(job: Job, check: Running, timeout: number): Promise<Answer> {
  const hasEnded = await until(job, timeout, check.hasEnded);
  const status = check.status();
  const { stdout, stderr } = await check.stop();
  const result = hasEnded ? `status ${status}` : `no end within ${timeout} s`;
  return {
    kind: 'health',
    id: NAME,
    probe: NAME,
    result,
    failure: status === 0 ? undefined : lastLines(stdout + stderr),
  };
}

/** An engine lets a server fail its first checks too. */
export async function checkUntilHealthy(
  job: Job,
  check: HealthCheck,
  seconds: number,
  isOver: () => boolean,
): Promise<Answer> {
  const deadline = performance.now() + seconds * 1000;
  for (let wait = FIRST_WAIT_SECONDS; ; wait = Math.min(wait * 2, LONGEST_WAIT_SECONDS)) {
    const answer = await check();
    if (!answer.failure || HOPELESS.test(answer.result) || performance.now() > deadline) return answer;
    if (wait === LONGEST_WAIT_SECONDS / 2) job.note('waiting for the health check to pass');
    if (await until(job, wait, isOver)) return answer;
  }
}
