import { constants } from 'node:os';
import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import type { RunConfig } from '../../image/formats.js';
import type { ImageOptions } from '../../options/image.js';
import type { TestOptions } from '../../options/test.js';
import type { TraceOptions } from '../../options/trace.js';
import { type Entry, entriesOf, type Plan } from '../../plan/plan.js';
import { resolveFile } from '../../root/resolve.js';
import { type Root, SET_ID } from '../../root/root.js';
import { type Command, environmentOf, type Mount, type Site } from '../../sandbox/command.js';
import { copyTree } from '../../sandbox/copy.js';
import { readsSelf } from '../../sandbox/launch.js';
import { inShell } from '../../sandbox/shell.js';
import type { Exercise } from '../../trace/exercise.js';
import { parsePause } from '../../trace/probes/pause.js';
import { portsOf } from '../../trace/probes/ports.js';
import { DEFAULT_PROBE, type HttpProbe, parseProbe } from '../../trace/probes/spec.js';

// What tracing and testing share: from options and an image's config to something that can be observed.

export interface RunOptions extends TraceOptions, TestOptions, Pick<ImageOptions, 'expose'> {
  /** With no probe given, see whether the ports answer `GET /`. */
  readonly triesHttp?: boolean;
}

/** How a container is started. */
export interface Setup {
  readonly config: RunConfig;
  readonly mounts?: readonly Mount[];
  /** Passes on what the program prints. */
  readonly showOutput?: boolean;
  /** The config is an original's, which no option changes. */
  readonly isFixed?: boolean;
}

/** A program with its arguments, or a shell line, as it would be given to the image. */
export type Run = ({ readonly argv: readonly string[] } | { readonly line: string }) & {
  readonly stdin?: string;
  /** In place of the image's working folder. */
  readonly cwd?: string;
};

const DEFAULT_TIMEOUT = 60;
const REAL_TIME_SIGNALS = { MIN: 34, MAX: 64 };

/** The ports are those of `--expose`, which must all open, or else any of the image's. `listed` are a file's probes. */
export function readExercise(
  options: RunOptions,
  { ExposedPorts = {}, StopSignal }: RunConfig,
  listed: readonly HttpProbe[] = [],
): Exercise {
  const { timeout = DEFAULT_TIMEOUT, httpProbeCmd = [], execProbe: exec = [], expose = [] } = options;
  const http = [...(options.httpProbe ? [DEFAULT_PROBE] : []), ...httpProbeCmd.map(parseProbe), ...listed];
  const named = http.flatMap(({ port }) => (port ? `${port}/tcp` : []));
  const ports = portsOf([...new Set([...Object.keys(ExposedPorts), ...named])]);
  const pause = options.continueAfter === undefined ? undefined : parsePause(options.continueAfter, timeout);
  if (http.length > 0 && !ports.some(({ protocol }) => protocol === 'tcp')) {
    throw new BundleError('USAGE', 'cannot send HTTP probes: no port is exposed', { hint: 'name it with --expose' });
  }
  if (pause === 'probe' && ports.length + exec.length === 0) {
    throw new BundleError('USAGE', 'cannot use --continue-after probe: there is no probe and no port to wait for', {
      hint: 'add --expose, --http-probe or --exec-probe',
    });
  }
  const isUnprobed = http.length + exec.length === 0 && ports.some(({ protocol }) => protocol === 'tcp');
  if (options.triesHttp && isUnprobed) http.push({ ...DEFAULT_PROBE, isTentative: true });
  return {
    timeout,
    ports,
    anyPort: expose.length === 0,
    http,
    noCrawl: options.noCrawl,
    exec,
    pause,
    stopSignal: signalOf(StopSignal),
  };
}

/** A container with a scratch copy of `root`, which is the plan's source or its result. */
export async function siteIn(plan: Plan, root: Root, { config, mounts, showOutput }: Setup): Promise<Site> {
  const container = {
    folder: await copyTree(plan.job, root),
    user: config.User || undefined,
    mounts,
    isWholeSystem: root === plan.source,
    isUnprivileged: root !== plan.source && !plan.base && !entriesOf(plan).some(({ node }) => grantsPrivileges(node)),
    selfReader: findSelfReader(plan, root),
  };
  return { container, env: environmentOf(config.Env), cwd: config.WorkingDir || '/', showOutput };
}

function grantsPrivileges(node: Entry): boolean {
  return node.type === 'file' && ((node.mode & SET_ID) !== 0 || node.capabilities !== undefined);
}

function findSelfReader({ objects }: Plan, root: Root): string | undefined {
  const programs = [...objects.values()].filter(({ role }) => role === 'program');
  return programs.find(({ path, elf }) => readsSelf(elf) && resolveFile(root, path))?.path;
}

export async function commandFor(job: Job, site: Site, run: Run, busybox?: string): Promise<Command> {
  const here = { ...site, stdin: run.stdin, cwd: run.cwd ?? site.cwd };
  return 'line' in run ? inShell(job, here, run.line, busybox) : { ...here, argv: run.argv };
}

/** To engines, an entrypoint of one empty word is none. */
export function commandOf({ Entrypoint = [], Cmd = [] }: RunConfig): string[] {
  return Entrypoint.join() === '' ? [...Cmd] : [...Entrypoint, ...Cmd];
}

/** The number of `TERM`, `SIGQUIT`, `3` or `SIGRTMIN+3`. */
function signalOf(name = ''): number | undefined {
  const bare = name.toUpperCase().replace(/^SIG/, '');
  const [, end, offset = 0] = /^RT(MIN|MAX)([+-]\d+)?$/.exec(bare) ?? [];
  if (end === 'MIN' || end === 'MAX') return REAL_TIME_SIGNALS[end] + Number(offset);
  return Number(bare) || Object.entries(constants.signals).find(([each]) => each === `SIG${bare}`)?.[1];
}
