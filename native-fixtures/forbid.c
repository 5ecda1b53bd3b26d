/* forbid CALL,CALL PROGRAM ARG...: runs a program for which those system calls fail, as in a locked-down container. */
#include <errno.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static const struct {
  const char *name;
  int number;
} calls[] = {
    {"mount", SYS_mount},
    {"ptrace", SYS_ptrace},
    {"unshare", SYS_unshare},
};

static int forbid(int number) {
  struct sock_filter filter[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  /* Devices take a capability; FIFOs, which the same call makes, do not. */
  if (strstr(argv[1], "mknod") && prctl(PR_CAPBSET_DROP, CAP_MKNOD, 0, 0, 0)) return 125;
  for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
    if (strstr(argv[1], calls[i].name) && forbid(calls[i].number)) {
      perror("forbid");
      return 125;
    }
  }
  execvp(argv[2], argv + 2);
  perror(argv[2]);
  return 127;
}
