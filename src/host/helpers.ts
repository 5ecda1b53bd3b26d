import { accessSync, closeSync, constants, openSync, statSync } from 'node:fs';
import type { Options } from 'execa';
import { BundleError, cannot, errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { type HostPath, hostPath } from '../root/paths.js';
import { CARRIED_TOOLS } from './portable.js';

/** Ordinary users rarely have these on PATH, though they may run what is in them. */
const ADMIN_FOLDERS = ['/usr/local/sbin', '/usr/sbin', '/sbin'];

/** Both ends of a pipe for each standard stream, and of one that tells whether the program started. */
const DESCRIPTORS_TO_START = 8;

/** Debian's and Alpine's package, where it is not named like the program. */
const PACKAGES: Readonly<Record<string, readonly [debian: string, alpine: string]>> = {
  busybox: ['busybox-static', 'busybox-static'],
  chroot: ['coreutils', 'coreutils'],
  getcap: ['libcap2-bin', 'libcap-utils'],
  nsenter: ['util-linux', 'util-linux-misc'],
  setcap: ['libcap2-bin', 'libcap-utils'],
  setpriv: ['util-linux', 'setpriv'],
  strip: ['binutils', 'binutils'],
  unshare: ['util-linux', 'util-linux-misc'],
  upx: ['upx-ucl', 'upx'],
};

/** A program on this machine, by path or by its name on PATH. One that the portable folder carries comes first. */
export function findHelper(name: string): HostPath | undefined {
  const folders = [CARRIED_TOOLS, ...(process.env.PATH ?? '/usr/bin:/bin').split(':'), ...ADMIN_FOLDERS].filter(
    Boolean,
  );
  const candidates = name.includes('/') ? [name] : folders.map((folder) => `${folder}/${name}`);
  const found = candidates.find(isExecutable);
  return found === undefined ? undefined : hostPath(found);
}

/** `action` completes "cannot …". `given` is the user's own choice of program, if they made one. */
export function requireHelper(name: string, action: string, given?: string): HostPath {
  const found = findHelper(given ?? name);
  if (found) return found;
  const cause = given === undefined ? `${name} is not installed` : `${given} is not a program that can be run`;
  throw new BundleError('HELPER_MISSING', `cannot ${action}: ${cause}`, { hint: howToInstall(name) });
}

export function howToInstall(name: string): string {
  const [debian, alpine] = PACKAGES[name] ?? [name, name];
  const where = name === 'upx' ? ' (Debian 12 has it in bookworm-backports)' : '';
  return `install it with "apt-get install ${debian}"${where} or "apk add ${alpine}"`;
}

export interface HelperResult {
  /** Undefined if it could not start or was killed. */
  readonly status: number | undefined;
  readonly stdout: string;
  readonly stderr: string;
}

type HelperOptions = Pick<Options, 'argv0' | 'cwd' | 'env' | 'extendEnv' | 'input' | 'inputFile' | 'timeout'>;

/** Runs a helper to its end, or until the job is stopped. No shell is involved. A failure is a result, not an error. */
export async function runHelper(
  job: Job,
  program: HostPath,
  args: readonly string[],
  options: HelperOptions = {},
): Promise<HelperResult> {
  const { execa } = await import('execa');
  job.debug(`running ${[program, ...args].join(' ')}`);
  const hasInput = options.input !== undefined || options.inputFile !== undefined;
  assertSpareDescriptors(program);
  const result = await execa(program, args, {
    ...options,
    stdin: hasInput ? 'pipe' : 'ignore',
    cancelSignal: job.signal,
    // execa's own clean-up would install signal handlers, which is not a library's business.
    cleanup: false,
    reject: false,
  });
  job.signal?.throwIfAborted();
  const stderr = result.exitCode === undefined && !result.stderr ? (result.shortMessage ?? '') : result.stderr;
  return { status: result.exitCode, stdout: result.stdout ?? '', stderr };
}

/** Without them Node gives a child that has no streams, and execa crashes on that before it can report the cause. */
function assertSpareDescriptors(program: HostPath): void {
  const opened: number[] = [];
  try {
    while (opened.length < DESCRIPTORS_TO_START) opened.push(openSync('/', 'r'));
  } catch (error) {
    if (['EMFILE', 'ENFILE'].includes(errnoOf(error) ?? '')) throw cannot(`run ${program}`, error);
  } finally {
    for (const descriptor of opened) closeSync(descriptor);
  }
}

function isExecutable(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
