import { join } from 'shlex';
import type { Job } from '../core/job.js';
import { findHelper, requireHelper } from '../host/helpers.js';
import { DEFAULT_PATH } from '../loader/exec.js';
import { realHostPath } from '../root/host-root.js';
import { type HostPath, hostPath, nameOf } from '../root/paths.js';
import { becomeUser } from './become.js';
import { type Command, type Container, type Environment, type Launch, searchPathOf } from './command.js';
import { furnish, prepareMounts } from './furnish.js';
import { folderInside, viewOf } from './inside.js';
import { findIsolation, type Isolation } from './isolation.js';
import { wayIn } from './join.js';
import { findLaunch } from './launch.js';
import { overlayCommand } from './overlay.js';
import { placeStandIns } from './stand-ins.js';
import { installTool } from './tools.js';
import { findUser } from './user.js';

/** How to get from this machine to where a command runs. */
export interface Entrance {
  /** The start of a command line that runs the rest in new namespaces, with the mounts made. */
  readonly outer: readonly string[];
  /** Commands that each execute the next; the last leaves it in its root and its folder, as its user. */
  readonly inner: readonly (readonly string[])[];
  /** The words that start a shell and `env` there. */
  readonly tools: { readonly sh: readonly string[]; readonly env: readonly string[] };
  /** What an engine sets unless the image does. */
  readonly env: Environment;
  readonly argv: readonly string[];
  readonly launch?: Launch;
  /** Whether it has process numbers of its own, and if so, whether the command has the first. */
  readonly pids: 'shared' | 'own' | 'first';
  readonly hasStandIns: boolean;
}

const SH = hostPath('/bin/sh');

/** Makes the container, if there is one, ready for one run. `streams` are the files behind the standard descriptors. */
export async function prepareEntrance(job: Job, command: Command, streams: readonly HostPath[]): Promise<Entrance> {
  const { container } = command;
  if (!container) {
    const tools = { sh: [SH], env: [requireHelper('env', 'run a program')] };
    return { outer: [], inner: [], tools, env: {}, argv: command.argv, pids: 'shared', hasStandIns: false };
  }
  const isolation = await findIsolation(job);
  const user = findUser(viewOf(container), container.user);
  const launch = command.isShellLine ? container.launch : findLaunch(container, command.argv[0] ?? '', command);
  const { joins } = container;
  if (!joins) furnish(container);
  folderInside(container, command.cwd);

  const pids = !isolation.mounts ? 'shared' : container.sparesDaemons || joins ? 'own' : 'first';
  const way = joins
    ? { flags: [], ...wayIn(joins, isolation) }
    : isolation.mounts
      ? withMounts(container, isolation)
      : await withStandIns(job, container, launch, streams);
  const flags = [...(isolation.mapped && !joins ? ['-r'] : []), ...way.flags];
  // No helper can be counted on to change both root and folder, so the last steps are taken inside.
  const tools = { sh: installTool(container, SH, 'sh'), env: installTool(container, findEnv(), 'env') };
  const { changeRoot, changeUser } = await becomeUser(job, isolation, container, user);
  return {
    outer: [...(flags.length > 0 ? [helper('unshare'), ...flags] : []), ...way.outer],
    inner: [...way.inner, ...changeRoot, [...tools.sh, '-c', 'cd -P "$0" && exec "$@"', command.cwd], ...changeUser],
    tools,
    env: { PATH: DEFAULT_PATH.join(':'), HOME: user.home },
    argv: argvOf(command, launch),
    launch,
    pids,
    hasStandIns: !isolation.mounts,
  };
}

function withMounts(container: Container, isolation: Isolation) {
  const mount = (...args: string[]) => join([helper('mount'), '-n', ...args]);
  const mountProc = (place: string) => mount('-t', 'proc', 'proc', place);
  const mounts = prepareMounts(container).map((args) => mount(...args));
  if (container.lower) mounts.unshift(overlayCommand(container, isolation));
  const proc = mountProc(folderInside(container, '/proc'));
  if (container.sparesDaemons) {
    // The first is for a tracer, which stays outside the root but looks its processes up by their new numbers.
    return { flags: ['-m', '-p', '-f'], outer: after([...mounts, mountProc('/proc'), proc]), inner: [] };
  }
  // The subshell is the first process of the new namespace. Its parent has nothing to say about how it ends.
  const fork = `exec 4>&2 2>/dev/null; (exec 2>&4 4>&-; ${proc} && exec "$@"); exit`;
  return {
    flags: ['-m'],
    outer: after(mounts),
    inner: [
      [helper('unshare'), '-p'],
      [SH, '-c', fork, 'sh'],
    ],
  };
}

async function withStandIns(job: Job, container: Container, launch: Launch | undefined, streams: readonly HostPath[]) {
  const isWrapper = !launch || (launch.isScript && !launch.readsSelf);
  await placeStandIns(job, container, (isWrapper && container.selfReader) || launch?.self, streams);
  const byNumber = `${join([helper('ln'), '-s', 'self', folderInside(container, '/proc')])}/$$`;
  return { flags: [], outer: [], inner: [after([byNumber])] };
}

/** The words that run the rest of a command line once these shell commands have succeeded. */
function after(steps: readonly string[]): string[] {
  return [SH, '-c', [...steps, 'exec "$@"'].join(' && '), 'sh'];
}

function argvOf({ argv, env, isShellLine }: Command, launch: Launch | undefined): readonly string[] {
  if (isShellLine) return argv;
  const [name = '', ...args] = [...(launch?.argv ?? argv.slice(0, 1)), ...argv.slice(1)];
  // Given a bare name, busybox's `env` may run an applet in place of the program.
  const needsPath = !name.includes('/') && nameOf(realHostPath(findEnv())).startsWith('busybox');
  return [needsPath ? (launch?.path ?? `${searchPathOf(env)[0]}/${name}`) : name, ...args];
}

function helper(name: string): string {
  return requireHelper(name, 'start the sandbox');
}

/** The system's own, and not one that a version manager has put first on PATH. A bare busybox has it in /bin. */
function findEnv(): HostPath {
  return findHelper('/usr/bin/env') ?? requireHelper('env', 'start the sandbox');
}
