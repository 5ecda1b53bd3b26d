import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { findHelper, runHelper } from '../host/helpers.js';
import { scratchFolder } from '../host/scratch.js';
import type { HostPath } from '../root/paths.js';

/** A way to give a command another root. */
export interface Isolation {
  readonly name: string;
  /** The flags for `unshare` that it needs to be allowed. They are short ones, which busybox has too. */
  readonly unshare: readonly string[];
  /** Whether /proc and /dev can be mounted. */
  readonly mounts: boolean;
  /** Whether we are root only in a user namespace, which has just one user. */
  readonly mapped: boolean;
}

/** Best first. A real root comes before a mapped one, since servers change user. */
const ISOLATIONS: readonly Isolation[] = [
  { name: 'chroot with mounts', unshare: ['-m', '-p', '-f'], mounts: true, mapped: false },
  { name: 'chroot without mounts', unshare: [], mounts: false, mapped: false },
  { name: 'user namespace with mounts', unshare: ['-r', '-m', '-p', '-f'], mounts: true, mapped: true },
  { name: 'user namespace without mounts', unshare: ['-r'], mounts: false, mapped: true },
];

const chosen = new WeakMap<Job, Isolation>();

/** The best isolation that works here. Capabilities, seccomp and security modules all have a say, so each is tried. */
export async function findIsolation(job: Job): Promise<Isolation> {
  const known = chosen.get(job);
  if (known) return known;
  const mountPoint = scratchFolder(job);
  const details: string[] = [];
  for (const isolation of ISOLATIONS) {
    const problem = await attempt(job, isolation, mountPoint);
    if (problem === undefined) {
      job.debug(`sandbox: ${isolation.name}`);
      chosen.set(job, isolation);
      return isolation;
    }
    details.push(`${isolation.name}: ${problem}`);
  }
  throw new BundleError('NOT_PERMITTED', 'cannot change root: neither chroot nor a user namespace is allowed here', {
    details,
    hint:
      (process.geteuid?.() === 0 ? '' : 'in a Dockerfile, put "USER root" before this step; elsewhere, ') +
      'run as root with CAP_SYS_CHROOT, or allow user namespaces (the sysctls user.max_user_namespaces, ' +
      'kernel.unprivileged_userns_clone and kernel.apparmor_restrict_unprivileged_userns)',
  });
}

/**
 * Root that may not mount may still be allowed to in a user namespace. Runs `work` with that isolation, which the job
 * keeps if the result `isBetter`. Returns nothing otherwise.
 */
export async function tryWithMounts<T>(job: Job, work: () => Promise<T>, isBetter: (result: T) => boolean) {
  const present = await findIsolation(job);
  const other = ISOLATIONS.slice(ISOLATIONS.indexOf(present) + 1).find(({ mounts }) => mounts);
  if (!other || (await attempt(job, other, scratchFolder(job))) !== undefined) return undefined;
  chosen.set(job, other);
  const result = await work();
  if (isBetter(result)) return result;
  chosen.set(job, present);
  return undefined;
}

async function attempt(job: Job, { unshare, mounts }: Isolation, mountPoint: HostPath): Promise<string | undefined> {
  const needed = ['chroot', ...(unshare.length > 0 ? ['unshare'] : []), ...(mounts ? ['mount'] : [])];
  const absent = needed.find((name) => !findHelper(name));
  if (absent) return `${absent} is not installed`;
  const helper = (name: string) => findHelper(name) ?? name;
  const inside = mounts ? [helper('mount'), '-n', '-t', 'proc', 'proc', mountPoint] : ['/bin/sh', '-c', ':'];
  const [program, ...args] = [
    ...(unshare.length > 0 ? [helper('unshare'), ...unshare] : []),
    ...[helper('chroot'), '/', ...inside],
  ];
  const { status, stderr } = await runHelper(job, program as HostPath, args);
  return status === 0 ? undefined : (stderr.split('\n')[0] ?? '').replace(/^\/\S*\//, '');
}
