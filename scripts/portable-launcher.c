/*
 * dist/portable/bundle, and each link to it in tools/. It is linked statically, so it starts on any Linux, and runs the
 * program of its name in tools/lib/ with the loader and the libraries there. They are named in arguments, and in no
 * variable that another program could inherit.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

static void fail(const char *path) {
  fprintf(stderr, "error: cannot start %s: %s\n", path, strerror(errno));
  fputs("hint: it needs the tools folder beside it; mount or copy the whole folder\n", stderr);
  exit(127);
}

static char *join(const char *first, const char *second) {
  char *joined;
  if (asprintf(&joined, "%s%s", first, second) < 0) fail(first);
  return joined;
}

/* The builder set this for its own programs. src/host/portable.ts gives it back to them. */
static void set_aside(const char *variable) {
  const char *value = getenv(variable);
  if (value) setenv(join("ELFBUNDLE_SAVED_", variable), value, 1);
  unsetenv(variable);
}

int main(int argc, char **argv) {
  /* Unlike /proc/self/exe, this is there in a bare chroot, and it still has the link's name. */
  const char *started_as = (const char *)getauxval(AT_EXECFN);
  char *self = realpath(started_as, NULL);
  if (!self) fail(started_as);
  char *folder = dirname(self);
  char *libraries = join(strcmp(folder, "/") == 0 ? "" : folder, "/tools/lib/");

  char *program = join(libraries, basename(strdup(started_as)));
  if (access(program, F_OK) != 0) program = join(libraries, "bundle");
  if (strcmp(program + strlen(libraries), "bundle") == 0) {
    set_aside("LD_PRELOAD");
    set_aside("NODE_OPTIONS");
  }

  char *loader = join(libraries, "ld.so");
  char *words[] = {loader, "--inhibit-cache", "--library-path", libraries, program};
  size_t count = sizeof words / sizeof *words;
  char **command = calloc(count + argc + 1, sizeof *command);
  if (!command) fail(program);
  memcpy(command, words, sizeof words);
  for (int i = 1; i < argc; i++) command[count++] = argv[i];
  execv(loader, command);
  fail(loader);
}
