/* calls WAY PATH [WAY PATH]...: reaches each path in one of the ways that a tracer can miss. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <libgen.h>
#include <linux/io_uring.h>
#include <linux/openat2.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

static void *load(void *path) { return dlopen(path, RTLD_NOW); }

static void *enter(void *path) { return chdir(path) ? NULL : path; }

static void *execute(void *path) {
  execl(path, path, NULL);
  return NULL;
}

static int in_thread(void *(*work)(void *), char *path) {
  pthread_t thread;
  void *result = NULL;
  return pthread_create(&thread, NULL, work, path) || pthread_join(thread, &result) || !result ? -1 : 0;
}

static long set_up_ring(void) {
  struct io_uring_params parameters = {0};
  return syscall(SYS_io_uring_setup, 1, &parameters);
}

static long reach(const char *way, char *path) {
  char *name = basename(strdup(path)), buffer[4096] = {0};
  char *arguments[] = {path, NULL};
  struct open_how how = {.flags = O_RDONLY};
  struct statx facts;
  struct utsname system;

  if (!strcmp(way, "open")) return open(path, O_RDONLY);
  if (!strcmp(way, "update")) return open(path, O_RDWR | O_CREAT, 0644);
  if (!strcmp(way, "readlink")) return readlink(path, buffer, sizeof buffer);
  if (!strcmp(way, "uname")) return uname(&system);
  if (!strcmp(way, "thread-dlopen")) return in_thread(load, path);
  if (!strcmp(way, "thread-chdir")) return in_thread(enter, path);
  if (!strcmp(way, "thread-exec")) return in_thread(execute, path);
  if (!strcmp(way, "fchdir")) return fchdir(dup(open(path, O_RDONLY)));
  if (!strcmp(way, "fexecve")) return fexecve(open(path, O_PATH), arguments, environ);
  if (!strcmp(way, "ring")) return set_up_ring();
  if (!strcmp(way, "ring-or-open")) return set_up_ring() < 0 ? open(path, O_RDONLY) : 0;
  if (!strcmp(way, "in-root")) {
    how.resolve = RESOLVE_IN_ROOT;
    return syscall(SYS_openat2, open("jail", O_PATH), path, &how, sizeof how);
  }
  if (!strcmp(way, "beside")) {
    if (readlink("/proc/self/exe", buffer, sizeof buffer - 1) < 0) return -1;
    return openat(open(dirname(buffer), O_PATH), path, O_RDONLY);
  }

  int folder = open(dirname(path), O_RDONLY | O_DIRECTORY);
  if (!strcmp(way, "openat")) return openat(folder, name, O_RDONLY);
  if (!strcmp(way, "openat2")) return syscall(SYS_openat2, folder, name, &how, sizeof how);
  if (!strcmp(way, "statx")) return statx(folder, name, 0, STATX_SIZE, &facts);
  if (!strcmp(way, "faccessat2")) return syscall(SYS_faccessat2, folder, name, R_OK, AT_EACCESS);
  snprintf(buffer, sizeof buffer, "/proc/self/fd/%d/%s", folder, name);
  if (!strcmp(way, "proc-stat")) return statx(AT_FDCWD, buffer, 0, STATX_SIZE, &facts);
  return strcmp(way, "proc-open") ? -1 : open(buffer, O_RDONLY);
}

int main(int argc, char **argv) {
  setbuf(stdout, NULL);
  for (int i = 1; i + 1 < argc; i += 2) {
    if (reach(argv[i], argv[i + 1]) < 0) {
      perror(argv[i]);
      return 1;
    }
  }
  puts("done");
  return 0;
}
