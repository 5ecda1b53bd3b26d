import { BundleError } from '../../core/error.js';
import { listSome } from '../../core/wording.js';
import type { ImageOptions } from '../../options/image.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import type { Root } from '../../root/root.js';
import { labelOf, sparingDaemons } from '../../sandbox/command.js';
import { changedBodies, describeAgreement } from '../../trace/comparison.js';
import { type Exercise, hasProbes, unattended } from '../../trace/exercise.js';
import { type Observation, observe } from '../../trace/observe.js';
import { describeRun, differenceOf, type Fault, faultOf, outputFaultOf } from '../../trace/verdict.js';
import { commandFor, commandOf, type Run, type RunOptions, readExercise, type Setup, siteIn } from './runs.js';
import type { Traced } from './trace.js';
import { type Watch, withFrontPage } from './watch.js';

/** One run in the result, and what is expected of it. */
interface Check {
  readonly run: Run;
  readonly exercise: Exercise;
  /** The traced run that it has to be like. */
  readonly earlier?: Observation;
  readonly stdout?: string;
}

interface Bench {
  /** With `--init` the program is not process 1. It is run without tini, so that the sandbox sees which program it is. */
  readonly hasInit?: boolean;
  readonly plan: Plan;
  readonly setup: Setup;
  readonly busybox: string | undefined;
  readonly watch: Watch;
}

/** From this status on, the program did not start or was killed. */
const NOT_STARTED = 126;

/** `--test`: runs the image's command or `--test-command` in a scratch copy of the result, and probes it as before. */
export async function testPlan(
  plan: Plan,
  options: RunOptions & Pick<ImageOptions, 'init'>,
  setup: Setup,
  traced: Traced | undefined,
  watch: Watch,
): Promise<void> {
  const { testCommand: line, testStdin: stdin, testStdout: stdout, timeout, expose, busybox } = options;
  const bench = { plan, setup, busybox, hasInit: options.init, watch };
  const exercise = readExercise({ timeout, expose }, setup.config);
  const servers = (traced?.runs ?? []).filter(({ seen }) => seen.served).map(replayOf);

  if (line !== undefined) {
    const probed = servers.filter((each) => hasProbes(each.exercise));
    // If it opens the ports, it stands for the traced server.
    const model = probed.find((each) => each.exercise.ports.length > 0);
    const [seen] = await runChecks(bench, [{ exercise, ...model, run: { line, stdin }, stdout }], true);
    if (!seen?.served) await runChecks(bench, probed);
  } else {
    const isForOne = stdin !== undefined || stdout !== undefined;
    const own =
      servers.length > 0 ? servers : commandsOf(plan, setup).map((argv): Check => ({ run: { argv }, exercise }));
    const fed = own.map(({ run, ...check }) => ({
      ...check,
      exercise: withFrontPage(check.exercise),
      run: { ...run, stdin: stdin ?? run.stdin },
      stdout,
    }));
    await runChecks(bench, isForOne ? fed.slice(0, 1) : fed);
  }
  plan.job.note('the test passed');
}

/** Repeats every traced run in the result, and throws unless each ends, answers and prints as it did in the source. */
export async function verifyRuns(
  plan: Plan,
  { busybox }: RunOptions,
  setup: Setup,
  { runs }: Traced,
  watch: Watch,
): Promise<void> {
  const bench = { plan, setup, busybox, watch };
  const checks = runs.map(replayOf);
  const results = await runChecks(bench, checks);
  const pairs = runs.flatMap(({ seen: earlier }, index) => (results[index] ? { earlier, seen: results[index] } : []));
  for (const [index, { earlier, seen }] of pairs.entries()) {
    const fault = seen.served ? undefined : outputFaultOf(seen, earlier.stdout);
    const changed = changedBodies({ earlier, seen });
    if (!fault && changed.length === 0) continue;
    // Output that holds a time or a random number differs between any two runs.
    const again = await lastInSource(bench, checks.slice(0, index + 1));
    if (fault && again?.stdout === earlier.stdout) throw failure(seen, fault, earlier.stdout);
    const steady = changed.filter((was) => again?.answers.some(({ id, body }) => id === was.id && body === was.body));
    if (steady.length > 0) {
      plan.job.warn(
        `the result sends another body than the original for ${listSome(steady.map(({ probe }) => probe))}`,
      );
    }
  }
  plan.job.note(describeAgreement(pairs));
}

function replayOf({ run, seen }: Traced['runs'][number]): Check {
  return { run, exercise: unattended(seen.exercise), earlier: seen };
}

function commandsOf({ programs }: Plan, { config }: Setup): string[][] {
  const own = commandOf(config);
  if (own.length > 0 || programs.length > 0) return own.length > 0 ? [own] : programs.map(({ path }) => [path]);
  throw new BundleError('USAGE', 'cannot test: there is no command to run', { hint: 'give one with --test-command' });
}

/** Runs the checks in order, in one container. `mayEnd` lets a command off that turns out to be no server. */
async function runChecks(bench: Bench, checks: readonly Check[], mayEnd = false): Promise<Observation[]> {
  const observations: Observation[] = [];
  for await (const [{ earlier, stdout }, seen] of observeAll(bench, imageOf(bench.plan), checks)) {
    observations.push(seen);
    const fault =
      (earlier && (seen.served || !mayEnd) ? differenceOf(earlier, seen) : faultOf(seen)) ??
      (stdout === undefined ? undefined : outputFaultOf(seen, stdout));
    if (fault) throw failure(seen, fault, stdout);
    if (seen.served && !seen.command.isShellLine && !bench.hasInit && !bench.setup.isFixed) hintAtStopping(bench, seen);
  }
  return observations;
}

function hintAtStopping({ plan, setup }: Bench, { resistance }: Observation): void {
  const signal = setup.config.StopSignal ?? 'SIGTERM';
  const outcome = 'so "docker stop" will have to kill it';
  if (resistance === 'deaf')
    plan.job.hint(`as process 1 the server does not stop on ${signal}, ${outcome}; add --init`);
  if (resistance === 'slow') {
    plan.job.hint(`the server did not stop on ${signal} in time, ${outcome}; try --init, or another --stop-signal`);
  }
}

async function* observeAll({ plan, setup, busybox, hasInit, watch }: Bench, root: Root, checks: readonly Check[]) {
  if (checks.length === 0) return;
  const { isTraced, seconds = Infinity, files, runs } = watch;
  const copy = await siteIn(plan, root, setup);
  const site = { ...copy, container: copy.container && { ...copy.container, ...files } };
  for (const check of checks) {
    const command = await commandFor(plan.job, site, check.run, busybox);
    const exercise = { ...check.exercise, timeout: Math.min(check.exercise.timeout, seconds), allowsIoUring: true };
    plan.job.info(`testing ${labelOf(command)}`);
    const seen = await observe(
      plan.job,
      hasInit ? sparingDaemons(command) : command,
      exercise,
      isTraced ? 'files' : undefined,
    );
    runs.push(seen);
    yield [check, seen] as const;
  }
}

async function lastInSource(bench: Bench, checks: readonly Check[]): Promise<Observation | undefined> {
  let last: Observation | undefined;
  for await (const [, seen] of observeAll({ ...bench, watch: { runs: [] } }, bench.plan.source, checks)) last = seen;
  return last;
}

function failure(seen: Observation, fault: Fault, expected?: string): BundleError {
  if (seen.launch?.foreign && !seen.launch.isEmulated) {
    return new BundleError('RUN_FAILED', `cannot test: ${fault.cause}`, { hint: fault.hint });
  }
  const isBare =
    !seen.command.isShellLine && seen.command.argv.length === 1 && seen.status && seen.status < NOT_STARTED;
  const hint = fault.hint ?? (isBare ? 'it was run with no arguments; --test-command runs something else' : undefined);
  const details = [...describeRun(seen, expected), ...fault.details];
  return new BundleError('TEST_FAILED', `the test failed: ${fault.cause}`, { details, hint });
}
