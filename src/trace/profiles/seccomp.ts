import type { Platform } from '../../elf/machines.js';

/** What runc, crun and buildah call between loading the filter and executing the program. */
const RUNTIME = `
  access arch_prctl brk capget capset chdir close close_range epoll_ctl epoll_pwait execve exit exit_group faccessat
  faccessat2 fchdir fchown fcntl fstat fstatfs futex getcwd getdents64 getegid geteuid getgid getpid getppid gettid
  getuid lseek madvise mmap mprotect munmap nanosleep newfstatat open openat openat2 prctl pread64 read
  rt_sigaction rt_sigprocmask rt_sigreturn sched_yield setgid setgroups setresgid setresuid setuid sigaltstack stat
  statx tgkill write`;
/** buildah then starts the program as its child, and waits for it. */
const PARENT = 'clone clone3 dup3 epoll_create1 pipe2 prlimit64 rseq set_robust_list setsid wait4 waitid';
/** crun waits for the word to start in select(), with the filter loaded. */
const WAITING = 'pselect6 select';
/** What tini (`docker run --init`) and catatonit (Podman's) call to start a child, pass on signals and reap. */
const INIT = `
  fork getpgid getpgrp ioctl kill readlink readlinkat rt_sigtimedwait set_tid_address setpgid signalfd4 writev`;
/** The vDSO answers these unseen on one machine and not on another; the last follows a signal that stops a process. */
const UNSEEN = 'clock_getres clock_gettime getcpu getrandom gettimeofday time restart_syscall';
/** What 32-bit CPUs have in place of some of the above. */
const NARROW = `
  _newselect clock_getres_time64 clock_gettime64 fchown32 fcntl64 fstat64 fstatat64 fstatfs64 futex_time64 getegid32 geteuid32
  getgid32 getuid32 mmap2 pselect6_time64 rt_sigtimedwait_time64 set_thread_area set_tls setgid32 setgroups32
  setresgid32 setresuid32 setuid32 sigreturn stat64 ugetrlimit`;

/** strace prints only the number of a call that is newer than itself. From 424 on, CPUs share one numbering. */
const FIRST_RECENT = 449;
const RECENT = `
  futex_waitv set_mempolicy_home_node cachestat fchmodat2 map_shadow_stack futex_wake futex_wait futex_requeue
  statmount listmount lsm_get_self_attr lsm_set_self_attr lsm_list_modules mseal setxattrat getxattrat listxattrat
  removexattrat`;

const EPERM = 1;
const ARCHITECTURES: Readonly<Record<string, string>> = {
  amd64: 'X86_64',
  386: 'X86',
  arm64: 'AARCH64',
  loong64: 'LOONGARCH64',
  mips64le: 'MIPSEL64',
  mipsle: 'MIPSEL',
};

/** A profile that Docker, Podman and an OCI runtime's `linux.seccomp` all read. Any other call fails with EPERM. */
export function formatSeccomp(seen: ReadonlySet<string>, { architecture }: Platform): string {
  const isNarrow = !architecture.includes('64') && architecture !== 's390x';
  const names = new Set([
    ...[...seen].flatMap(nameOfCall),
    ...words(`${RUNTIME} ${PARENT} ${WAITING} ${INIT} ${UNSEEN} ${isNarrow ? NARROW : ''}`),
  ]);
  const profile = {
    defaultAction: 'SCMP_ACT_ERRNO',
    // EPERM is the default by the specification, but buildah would make a blocked call seem to succeed.
    defaultErrnoRet: EPERM,
    architectures: [`SCMP_ARCH_${ARCHITECTURES[architecture] ?? architecture.toUpperCase()}`],
    syscalls: [{ names: [...names].sort(), action: 'SCMP_ACT_ALLOW' }],
  };
  return `${JSON.stringify(profile, null, 2)}\n`;
}

function nameOfCall(printed: string): string | [] {
  const number = /^syscall_(\w+)$/.exec(printed)?.[1];
  return number === undefined ? printed : (words(RECENT)[Number(number) - FIRST_RECENT] ?? []);
}

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}
