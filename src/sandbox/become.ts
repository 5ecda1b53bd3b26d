import type { Job } from '../core/job.js';
import { findHelper, requireHelper, runHelper } from '../host/helpers.js';
import type { Files } from './command.js';
import type { Isolation } from './isolation.js';
import { installTool } from './tools.js';
import type { User } from './user.js';

/** Commands that each execute the next. */
interface Steps {
  /** These start on this machine, and end in the container. */
  readonly changeRoot: readonly (readonly string[])[];
  /** These run in the container. They come after the change of folder, which an engine also makes as root. */
  readonly changeUser: readonly (readonly string[])[];
}

/**
 * An engine lets every user bind a low port, by a setting of the container's network. Ours is the machine's, so the user
 * gets the capability instead. The secure bit carries it past the change of user; the next exec drops all the others.
 */
const LOW_PORTS = ['--inh-caps=+net_bind_service', '--ambient-caps=+net_bind_service', '--securebits=+no_setuid_fixup'];
const ACTION = 'start the sandbox';

/** How to get into a container, and to be `user` there. */
export async function becomeUser(job: Job, { mapped }: Isolation, files: Files, user: User): Promise<Steps> {
  const { folder } = files;
  const { uid, gid, groups } = user;
  const chroot = requireHelper('chroot', ACTION);
  if (uid === 0 && gid === 0) return { changeRoot: [[chroot, folder]], changeUser: [] };
  if (mapped) {
    // Our namespace has one user, so another takes a second namespace inside it.
    const ids = [`--map-user=${uid}`, `--map-group=${gid}`];
    return { changeRoot: [[requireHelper('unshare', ACTION), ...ids, '-R', folder, '--']], changeUser: [] };
  }

  const setpriv = (flags: readonly string[]) =>
    flags.length > 0 ? [[requireHelper('setpriv', ACTION), ...flags]] : [];
  const lowPorts = uid !== 0 && (await accepts(job, 'setpriv', LOW_PORTS)) ? LOW_PORTS : [];
  const busybox = findHelper('busybox');
  if (busybox && (await accepts(job, busybox, ['nsenter']))) {
    // Given no namespace, busybox's nsenter only changes user. Its -G would drop the supplementary groups.
    const nsenter = [...installTool(files, busybox, 'user/busybox'), 'nsenter', `-S${uid}`];
    const memberships = groups.length > 0 ? [`--regid=${gid}`, `--groups=${groups.join()}`] : [];
    return {
      changeRoot: [...setpriv([...lowPorts, ...memberships]), [chroot, folder]],
      changeUser: [[...nsenter, ...(groups.length > 0 ? [] : [`-G${gid}`]), '--']],
    };
  }
  // With a plus, GNU's chroot takes a number as it is and looks nothing up.
  const ids = [`--userspec=+${uid}:+${gid}`, `--groups=${groups.map((group) => `+${group}`).join()}`];
  return {
    changeRoot: [...setpriv(lowPorts), [chroot, folder]],
    changeUser: [[...installTool(files, chroot, 'chroot'), '--skip-chdir', ...ids, '/']],
  };
}

/** Whether a helper is there, and goes on to run a program when given these words. */
async function accepts(job: Job, name: string, words: readonly string[]): Promise<boolean> {
  const helper = findHelper(name);
  return helper !== undefined && (await runHelper(job, helper, [...words, '/bin/sh', '-c', ':'])).status === 0;
}
