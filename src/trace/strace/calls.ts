import { BundleError } from '../../core/error.js';
import type { Use } from '../trace.js';
import type { Call } from './syntax.js';

/** A path among a call's arguments. `folder` is the argument that a relative path starts from, in the `*at` calls. */
interface Operand {
  readonly path: number;
  readonly folder?: number;
  readonly uses: (call: Call, path: number) => readonly Use[];
}

const plain = (uses: Operand['uses'], path = 0): Operand => ({ path, uses });
const at = (uses: Operand['uses'], folder = 0): Operand => ({ path: folder + 1, folder, uses });
const always = (use: Use) => () => [use];
const flagsOf = ({ args }: Call, path: number) => args.slice(path + 1).join();

const [create, execute, link, look, write] = [
  always('create'),
  always('execute'),
  always('link'),
  always('look'),
  always('write'),
];
const stat = (call: Call, path: number): Use[] => [flagsOf(call, path).includes('_NOFOLLOW') ? 'link' : 'look'];

function open(call: Call, path: number): Use[] {
  const flags = flagsOf(call, path);
  const has = (flag: string) => flags.includes(flag);
  if (/^(0|0x[\da-f]+)(,|$)/.test(flags) && call.name !== 'openat2') {
    throw new BundleError('BAD_INPUT', 'cannot read the log of strace: it shows flags as numbers', {
      hint: 'record it without -X raw',
    });
  }
  if (has('O_PATH')) return stat(call, path);
  if (has('O_TMPFILE')) return ['write'];
  if (!has('O_WRONLY') && !has('O_RDWR') && !has('O_CREAT')) return [has('O_DIRECTORY') ? 'list' : 'read'];
  const uses: Use[] = has('O_WRONLY') ? ['write'] : ['write', 'read'];
  if (!has('O_CREAT')) return uses;
  if (has('O_EXCL') || has('O_TRUNC')) return ['create', ...uses];
  return has('O_WRONLY') ? ['append', ...uses] : uses;
}

const TABLE: readonly (readonly [names: string, ...operands: Operand[]])[] = [
  ['open', plain(open)],
  ['openat openat2', at(open)],
  ['execve', plain(execute)],
  ['execveat', at(execute)],
  ['stat stat64 oldstat statfs statfs64 access chdir chroot getxattr listxattr', plain(look)],
  ['lstat lstat64 oldlstat readlink lgetxattr llistxattr', plain(link)],
  ['newfstatat fstatat fstatat64 statx faccessat faccessat2 name_to_handle_at', at(stat)],
  ['open_tree getxattrat listxattrat file_getattr', at(stat)],
  ['readlinkat', at(link)],
  ['inotify_add_watch', plain(stat, 1)],
  ['fanotify_mark', at(stat, 3)],
  ['creat', plain(() => ['create', 'write'])],
  ['mkdir mknod', plain(create)],
  ['mkdirat mknodat', at(create)],
  ['symlink', plain(create, 1)],
  ['symlinkat', at(create, 1)],
  ['link', plain(link), plain(create, 1)],
  ['linkat', at(link), at(create, 2)],
  ['rename', plain(write), plain(create, 1)],
  ['renameat renameat2', at(write), at(create, 2)],
  ['unlink rmdir truncate truncate64 chmod chown chown32 lchown lchown32 utime utimes', plain(write)],
  ['setxattr lsetxattr removexattr lremovexattr', plain(write)],
  ['unlinkat fchmodat fchmodat2 fchownat futimesat utimensat utimensat_time64', at(write)],
  ['setxattrat removexattrat file_setattr', at(write)],
];

/** Every call that names a file. */
export const FILE_CALLS: ReadonlyMap<string, readonly Operand[]> = new Map(
  TABLE.flatMap(([names, ...operands]) => names.split(' ').map((name) => [name, operands] as const)),
);

export const FORK_CALLS: ReadonlySet<string> = new Set(['clone', 'clone2', 'clone3', 'fork', 'vfork']);

/** Calls that name no file, but move the working folder or show what a descriptor is used for. */
export const DESCRIPTOR_CALLS: ReadonlySet<string> = new Set(
  'fchdir getcwd dup dup2 dup3 fcntl fcntl64 flock mmap mmap2 socket bind'.split(' '),
);

/** Which arguments are users and groups. Each call also has a form that ends in 32. */
export const ID_CALLS: ReadonlyMap<string, { readonly users?: number[]; readonly groups?: number[] }> = new Map(
  Object.entries({
    setuid: { users: [0] },
    setreuid: { users: [0, 1] },
    setresuid: { users: [0, 1, 2] },
    setgid: { groups: [0] },
    setregid: { groups: [0, 1] },
    setresgid: { groups: [0, 1, 2] },
    chown: { users: [1], groups: [2] },
    fchown: { users: [1], groups: [2] },
    lchown: { users: [1], groups: [2] },
    fchownat: { users: [2], groups: [3] },
  }).flatMap(([name, places]) => [name, `${name}32`].map((each) => [each, places] as const)),
);
