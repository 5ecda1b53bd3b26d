import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { count, listSome } from '../../core/wording.js';
import type { RunConfig } from '../../image/formats.js';
import { isAnyGiven } from '../../options/declare.js';
import type { Plan } from '../../plan/plan.js';
import { nameOf, TOP } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import { environmentOf, labelOf, ownEnvironment, type Site } from '../../sandbox/command.js';
import { copyRoot } from '../../sandbox/copy.js';
import { addTrace } from '../../trace/add.js';
import { noteBirths } from '../../trace/created.js';
import { hasProbes } from '../../trace/exercise.js';
import { type Observation, observe } from '../../trace/observe.js';
import { readProbeFile } from '../../trace/probes/spec.js';
import { readTrace } from '../../trace/saved.js';
import { mergeTraces, type Trace } from '../../trace/trace.js';
import { describeRun, type Fault, faultOf } from '../../trace/verdict.js';
import { commandFor, commandOf, type Run, type RunOptions, readExercise, type Setup, siteIn } from './runs.js';

export interface Traced {
  /** All runs and all `--trace` files together. */
  readonly trace: Trace;
  readonly runs: readonly { readonly run: Run; readonly seen: Observation }[];
}

const SERVER_OPTIONS = ['httpProbe', 'httpProbeCmd', 'httpProbeCmdFile', 'execProbe', 'continueAfter'];

/** Runs the inputs on this machine, or in a copy of `--root`, and adds what they use. `config` is only what was given. */
export async function traceInputs(plan: Plan, options: RunOptions, config: RunConfig): Promise<Traced> {
  const { job, source, environment, programs } = plan;
  const workdir = config.WorkingDir && resolveFolder(source, config.WorkingDir) && config.WorkingDir;
  const cwd = workdir || environment.workingFolder;
  const openSite = async (): Promise<Site> => {
    const { libraryPath } = environment;
    const env = {
      ...(libraryPath.length > 0 && { LD_LIBRARY_PATH: libraryPath.join(':') }),
      ...environmentOf(config.Env),
    };
    if (!source.folder || source.folder === '/') return { env: { ...ownEnvironment(), ...env }, cwd };
    return { env, cwd, container: { ...(await copyRoot(job, source.folder)), isWholeSystem: true } };
  };
  const inSource = ([name = '', ...args]: readonly string[]) => {
    const input = programs.find(({ path }) => path === name || nameOf(path) === name);
    return [input?.sourcePath ?? name, ...args];
  };

  const runs = chooseRuns(options, inputCommands(plan, options, config)).map((run) => ({ ...run, cwd }));
  const advice = 'give it work with --dynamic-arg, --dynamic-stdin or --dynamic-command';
  const traced = await record(plan, options, config, runs, { openSite, inSource, cwd, advice });
  await addTrace(plan, traced.trace, 'builder');
  const idle = programs.filter(
    ({ sourcePath }) => !plan.traced?.executed.has(resolve(source, sourcePath)?.path ?? TOP),
  );
  if (idle.length > 0) {
    job.hint(
      `the trace never runs ${listSome(idle.map(({ sourcePath }) => sourcePath))}; add a --dynamic-command that does`,
    );
  }
  return traced;
}

/** Runs an image, which is the plan's source, as an engine would, and adds what it uses. */
export async function traceImage(plan: Plan, options: RunOptions, setup: Setup): Promise<Traced> {
  const { config } = setup;
  const openSite = () => siteIn(plan, plan.source, setup);
  const runs = chooseRuns(options, [withArguments(config, options)]);
  const advice = 'give it what it lacks with --env or --mount, run something else with --cmd, or use --static';
  const traced = await record(plan, options, config, runs, { openSite, cwd: config.WorkingDir || '/', advice });
  await addTrace(plan, traced.trace, 'image');
  return traced;
}

/** Arguments, input and probes are meant for one program, the first. Without them, each input runs. */
function inputCommands({ programs }: Plan, options: RunOptions, config: RunConfig): string[][] {
  const bare = programs.map(({ path }) => [path]);
  // As in the image, a single input is the entrypoint that --cmd follows.
  if (commandOf(config).length > 0) {
    return [withArguments({ ...config, Entrypoint: config.Entrypoint ?? (bare.length === 1 ? bare[0] : []) }, options)];
  }
  const isForOne = isAnyGiven(options, ['dynamicArg', 'dynamicStdin', ...SERVER_OPTIONS]);
  return isForOne ? bare.slice(0, 1).map((Entrypoint) => withArguments({ Entrypoint }, options)) : bare;
}

/** As with `docker run`, arguments take the place of the default ones. */
function withArguments(config: RunConfig, { dynamicArg = [] }: RunOptions): string[] {
  if (dynamicArg.length === 0) return commandOf(config);
  return [...(config.Entrypoint?.join() ? config.Entrypoint : commandOf(config).slice(0, 1)), ...dynamicArg];
}

/** Shell lines and saved traces take the place of the program's own run, unless that is asked for too. */
function chooseRuns(options: RunOptions, commands: readonly (readonly string[])[]): Run[] {
  const { dynamicArg = [], dynamicCommand: lines = [], dynamicStdin: stdin, trace: saved = [] } = options;
  const isAskedFor = saved.length === 0 || isAnyGiven(options, ['dynamic', 'dynamicStdin', ...SERVER_OPTIONS]);
  const own = dynamicArg.length > 0 || (lines.length === 0 && isAskedFor) ? commands : undefined;
  if (own && !own[0]?.length) {
    throw new BundleError('USAGE', 'cannot trace: there is no command to run', {
      hint: 'give one with --dynamic-command or --entrypoint',
    });
  }
  return [...(own ?? []).map((argv) => ({ argv, stdin })), ...lines.map((line) => ({ line, stdin }))];
}

interface Venue {
  openSite(): Promise<Site>;
  /** From a command of the image to the same one in the source. */
  inSource?(argv: readonly string[]): readonly string[];
  readonly cwd: string;
  /** What to try when the command fails. */
  readonly advice: string;
}

async function record(
  { job }: Plan,
  options: RunOptions,
  config: RunConfig,
  runs: Run[],
  venue: Venue,
): Promise<Traced> {
  const { httpProbeCmdFile } = options;
  const exercise = readExercise(options, config, httpProbeCmdFile ? await readProbeFile(job, httpProbeCmdFile) : []);
  const traces: Trace[] = [];
  for (const file of options.trace ?? []) traces.push(await readTrace(job, file, venue.cwd));
  const depth = isAnyGiven(options, ['saveTrace', 'seccomp', 'apparmor']) ? 'everything' : 'files';

  const observed: Traced['runs'][number][] = [];
  let site: Site | undefined;
  for (const run of runs) {
    site ??= await venue.openSite();
    const local = 'argv' in run && venue.inSource ? { ...run, argv: venue.inSource(run.argv) } : run;
    const health = run === runs[0] ? healthCommandOf(config) : undefined;
    const started = Date.now();
    const seen = await observe(
      job,
      await commandFor(job, site, local, options.busybox),
      { ...exercise, health },
      depth,
    );
    const fault = faultOf(seen);
    if (fault) throw failure(seen, { ...fault, hint: hintFor(seen, fault, venue) });
    if (!seen.trace) continue;
    if (!site.container) noteBirths(seen.trace, started);
    job.info(`traced ${labelOf(seen.command)}: ${count(seen.trace.files.size, 'path')}`);
    warnOfFailures(job, seen);
    traces.push(seen.trace);
    observed.push({ run, seen });
  }
  const last = observed.at(-1)?.seen;
  if (last && hasProbes(exercise) && !observed.some(({ seen }) => seen.served)) {
    throw failure(last, { cause: 'it ended before it could be probed', details: [], hint: venue.advice });
  }
  return { trace: mergeTraces(traces), runs: observed };
}

/** The command that an engine runs for an image's health check. */
function healthCommandOf({ Healthcheck, Shell = ['/bin/sh', '-c'] }: RunConfig): string[] | undefined {
  const [kind, ...words] = Healthcheck?.Test ?? [];
  if (words.length === 0) return undefined;
  if (kind === 'CMD-SHELL') return [...Shell, ...words];
  return kind === 'CMD' ? words : undefined;
}

function warnOfFailures(job: Job, { answers, served }: Observation): void {
  const health = answers.find(({ kind }) => kind === 'health');
  if (served && health?.failure) {
    const said = health.failure.slice(-1).map((line) => ` (${line})`);
    job.warn(`the health check got ${health.result}${said}, so the trace may lack what it needs`);
  }
  const failed = answers.filter(({ result }) => /\b5\d\d on /.test(result));
  for (const { kind, probe, result } of failed) {
    if (kind === 'request') job.warn(`the probe ${probe} got ${result}, so the trace may lack what it needs`);
  }
  const links = failed.filter(({ kind }) => kind === 'link').map(({ probe }) => probe);
  if (links.length > 0) job.warn(`${listSome(links)} got a server error, so the trace may lack what such links need`);
}

function failure(seen: Observation, { cause, details, hint }: Fault): BundleError {
  return new BundleError('RUN_FAILED', `cannot trace ${labelOf(seen.command).split('\n', 1)[0]}: ${cause}`, {
    details: [...describeRun(seen), ...details],
    hint,
  });
}

function hintFor({ overdue, exercise }: Observation, { hint }: Fault, { advice }: Venue): string {
  if (hint === undefined) return `a traced run has to succeed; ${advice}`;
  const isWorker = overdue && exercise.ports.length === 0;
  return isWorker ? `${hint}; stop one that has no port with --continue-after SECONDS` : hint;
}
