import { join } from 'shlex';
import type { Job } from '../core/job.js';
import { requireHelper } from '../host/helpers.js';
import { DEFAULT_PATH } from '../loader/exec.js';
import { hostRoot } from '../root/host-root.js';
import type { HostPath } from '../root/paths.js';
import type { Command, Container, Environment, Launch } from './command.js';
import { furnish, prepareMounts } from './furnish.js';
import { folderInside } from './inside.js';
import { findIsolation, type Isolation } from './isolation.js';
import { findLaunch } from './launch.js';
import { placeStandIns } from './stand-ins.js';
import { findUser, type User } from './user.js';

/** How to get from this machine into a container, with this machine's own programs. */
export interface Entrance {
  /** The start of a command line that runs the rest in new namespaces, with the mounts made. */
  readonly outer: readonly string[];
  /** Commands that each execute the next; the last executes the program, as its user and in its root. */
  readonly inner: readonly (readonly string[])[];
  /** What an engine sets unless the image does. */
  readonly env: Environment;
  readonly argv: readonly string[];
  readonly launch: Launch | undefined;
}

/** Makes the container ready for one run. `streams` are the files behind the command's standard descriptors. */
export async function prepareEntrance(
  job: Job,
  command: Command,
  container: Container,
  streams: readonly HostPath[],
): Promise<Entrance> {
  const { folder } = container;
  const isolation = await findIsolation(job);
  const user = findUser(hostRoot(folder), container.user);
  const launch = command.isShellLine ? container.launch : findLaunch(folder, command.argv[0] ?? '', command);
  furnish(folder);
  const outer = isolation.unshare.length > 0 ? [helper('unshare'), ...isolation.unshare] : [];
  if (isolation.mounts) {
    const steps = prepareMounts(container).map((args) => join([helper('mount'), '-n', ...args]));
    outer.push('/bin/sh', '-c', [...steps, 'exec "$@"'].join(' && '), 'sh');
  } else {
    const isWrapper = !launch || (launch.isScript && !launch.readsSelf);
    await placeStandIns(job, container, (isWrapper && container.selfReader) || launch?.self, streams);
  }
  const inner = changeRoot(isolation, folder, folderInside(folder, command.cwd), user);
  const argv = launch && !command.isShellLine ? [...launch.argv, ...command.argv.slice(1)] : command.argv;
  return { outer, inner, env: { PATH: DEFAULT_PATH.join(':'), HOME: user.home }, argv, launch };
}

function changeRoot({ mapped }: Isolation, root: HostPath, cwd: HostPath, { uid, gid, groups }: User): string[][] {
  const isRoot = uid === 0 && gid === 0;
  if (isRoot && cwd === root) return [[helper('chroot'), root]];
  // Given no namespace, nsenter is a chroot that can also set the folder and the user.
  const nsenter = () => [helper('nsenter'), `-r${root}`, `-w${cwd}`];
  if (isRoot) return [[...nsenter(), '--']];
  // Our namespace has one user, so another takes a second namespace inside it.
  if (mapped)
    return [
      [
        helper('unshare'),
        `--map-user=${uid}`,
        `--map-group=${gid}`,
        '-R',
        root,
        '-w',
        `${cwd.slice(root.length)}/`,
        '--',
      ],
    ];
  if (groups.length === 0) return [[...nsenter(), `-S${uid}`, `-G${gid}`, '--']];
  return [
    [helper('setpriv'), `--regid=${gid}`, `--groups=${groups.join(',')}`],
    [...nsenter(), `-S${uid}`, '--'],
  ];
}

function helper(name: string): string {
  return requireHelper(name, 'start the sandbox');
}
