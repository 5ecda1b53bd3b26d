import { copyFileSync } from 'node:fs';
import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { findHelper, howToInstall, requireHelper, runHelper } from '../../host/helpers.js';
import { scratchFolder } from '../../host/scratch.js';
import { xattr } from '../../host/xattr.js';
import { childOf, type HostPath, hostPath, nameOf } from '../../root/paths.js';
import { folderInside } from '../../sandbox/inside.js';
import { findIsolation } from '../../sandbox/isolation.js';
import { findBusybox } from '../../sandbox/shell.js';
import { installTool } from '../../sandbox/tools.js';
import { observe } from '../../trace/observe.js';
import { findStrace } from '../../trace/strace/tracer.js';

/** One thing that `doctor` tries. `attempt` says what it found, or throws an error whose hint is the remedy. */
export interface Trial {
  readonly name: string;
  readonly enables: string;
  attempt(job: Job, chosen: { upx?: string; busybox?: string; runtime?: string }): Promise<string>;
}

const SECONDS = 20;
/** A program that every machine has, for the helpers to work on. */
const SAMPLE = hostPath('/bin/sh');

export const TRIALS: readonly Trial[] = [
  { name: 'sandbox', enables: '--test, slim, and --dynamic with --root', attempt: trySandbox },
  {
    name: 'strace',
    enables: '--dynamic, slim, and the list of files that a failed test missed',
    attempt: (job) => versionOf(job, requireHelper('strace', 'trace')),
  },
  {
    name: 'ptrace',
    enables: 'strace',
    attempt: async (job) => `allowed${(await findStrace(job)).canFilter ? ', with a seccomp filter for speed' : ''}`,
  },
  {
    name: 'upx',
    enables: '--compress, and inputs that are already packed',
    attempt: (job, { upx }) => tryOnSample(job, requireHelper('upx', 'pack', upx), ['-q', '-1'], 'upx'),
  },
  {
    name: 'strip',
    enables: '--strip',
    attempt: (job) => tryOnSample(job, requireHelper('strip', 'strip'), [], 'strip'),
  },
  {
    name: 'busybox',
    enables: '--with shell, and common tools in --test-command',
    async attempt(job, { busybox }) {
      const { program, applets } = await findBusybox(job, busybox);
      return `${program}, with ${applets.length} applets`;
    },
  },
  {
    name: 'getcap',
    enables: 'keeping file capabilities',
    async attempt(job) {
      if (xattr()) return 'not needed: this installation reads capabilities itself';
      const getcap = requireHelper('getcap', 'read capabilities');
      await mustRun(job, getcap, [SAMPLE], howToInstall('getcap'));
      return getcap;
    },
  },
  { name: 'engine', enables: 'docker-daemon: images, and the build step of dockerize', attempt: tryEngine },
];

async function trySandbox(job: Job): Promise<string> {
  const { name } = await findIsolation(job);
  const files = { folder: folderInside({ folder: scratchFolder(job) }, '/root') };
  const argv = [...installTool(files, SAMPLE, 'sh'), '-c', 'pwd'];
  // A user and a working folder take other helpers than root in / does.
  for (const [user, cwd] of [
    [undefined, '/'],
    ['65532:65532', '/app'],
  ] as const) {
    const command = { argv, label: `a shell as user ${user ?? 0}`, env: {}, cwd, container: { ...files, user } };
    const { stdout, stderr } = await observe(job, command, { timeout: SECONDS, ports: [], http: [], exec: [] }).catch(
      withCause,
    );
    if (stdout.trim() === cwd) continue;
    throw new BundleError(
      'RUN_FAILED',
      `cannot run in the sandbox: ${stderr.trim() || 'a shell did not start there'}`,
      {
        hint: 'set TMPDIR to a folder where programs may be executed',
      },
    );
  }
  return name;
}

/** Only an error's message is shown here, so it has to hold what the helper said. */
function withCause(error: unknown): never {
  if (!(error instanceof BundleError) || error.code !== 'RUN_FAILED') throw error;
  throw new BundleError(error.code, `cannot use it: ${error.message}: ${error.details.at(-1) ?? 'no reason given'}`, {
    hint: 'install coreutils and util-linux, and set TMPDIR to a folder where programs may be executed',
  });
}

async function tryOnSample(job: Job, program: HostPath, args: readonly string[], name: string): Promise<string> {
  const copy = childOf(scratchFolder(job), 'sample');
  copyFileSync(SAMPLE, copy);
  await mustRun(job, program, [...args, copy], howToInstall(name));
  return versionOf(job, program);
}

async function tryEngine(job: Job, { runtime }: { runtime?: string }): Promise<string> {
  const alternative = 'every other destination works without one';
  const engine = runtime === undefined ? (findHelper('docker') ?? findHelper('podman')) : findHelper(runtime);
  if (!engine) {
    throw new BundleError('HELPER_MISSING', `cannot find an engine: ${runtime ?? 'docker'} is not installed`, {
      hint: `install Docker or Podman; ${alternative}`,
    });
  }
  await mustRun(job, engine, ['info'], `start it, or get access to its socket; ${alternative}`);
  const version = await versionOf(job, engine);
  return runtime || nameOf(engine) === 'docker' ? version : `${version}; pass --runtime ${nameOf(engine)}`;
}

async function versionOf(job: Job, program: HostPath): Promise<string> {
  const stdout = await mustRun(job, program, ['--version'], howToInstall(nameOf(program)));
  const version = /\d+(\.\d+)+/.exec(stdout)?.[0];
  return version ? `${program} ${version}` : program;
}

async function mustRun(job: Job, program: HostPath, args: readonly string[], hint: string): Promise<string> {
  const { status, stdout, stderr } = await runHelper(job, program, args, { timeout: SECONDS * 1000 });
  if (status === 0) return stdout;
  const complaint = stderr.trim().split('\n', 1)[0] || `status ${status}`;
  throw new BundleError('HELPER_FAILED', `cannot use it: ${program} fails: ${complaint}`, { hint });
}
