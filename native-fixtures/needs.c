/* A program that needs one thing which DT_NEEDED does not show. -D picks the thing, so that it imports nothing else. */
#include <dlfcn.h>
#include <netdb.h>
#include <pthread.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if defined CANCEL
static void *wait_forever(void *unused) {
  for (;;) pause();
  return unused;
}

int main(void) {
  pthread_t thread;
  void *result;
  if (pthread_create(&thread, NULL, wait_forever, NULL) || pthread_cancel(thread) || pthread_join(thread, &result)) return 1;
  return puts(result == PTHREAD_CANCELED ? "cancelled" : "returned") < 0;
}

#elif defined MKSTEMP
int main(void) {
  char name[] = "/tmp/fileXXXXXX";
  return mkstemp(name) < 0 || puts("made") < 0;
}

#elif defined WHOAMI
int main(void) {
  struct passwd *user = getpwuid(getuid());
  struct servent *service = getservbyname("https", "tcp");
  return !user || printf("%s %s\n", user->pw_name, service ? service->s_name : "-") < 0;
}

#elif defined READS
/* Prints the first line of the file READS. PAD adds that many bytes. With PACKED, the path lies among other text, as in Go. */
#ifdef PAD
const char pad[PAD] = {1};
#endif

int main(void) {
  char line[256];
#ifdef PACKED
  static const char *volatile pool = "no route" READS "out of range";
  FILE *file = fopen(strndup(pool + strlen("no route"), sizeof READS - 1), "r");
#else
  FILE *file = fopen(READS, "r");
#endif
  return !file || !fgets(line, sizeof line, file) || fputs(line, stdout) < 0;
}

#elif defined RUNS
/* Becomes the command at the path RUNS. */
int main(int argc, char **argv) { return argc < 1 || execv(RUNS, argv); }

#elif defined LISTED
/* Loads the library LISTED if the loader's cache has it. */
int main(void) {
  int ends[2];
  char line[1024];
  if (pipe(ends)) return 1;
  if (fork() == 0) return dup2(ends[1], 1) < 0 || execl("/sbin/ldconfig", "ldconfig", "-p", NULL);
  close(ends[1]);
  int found = 0;
  for (FILE *list = fdopen(ends[0], "r"); fgets(line, sizeof line, list);) found += strstr(line, LISTED) != NULL;
  return !found || !dlopen(LISTED, RTLD_NOW) || puts("loaded") < 0;
}

#elif defined NSS
int NSS_NoDB_Init(const char *);

int main(void) { return NSS_NoDB_Init(NULL) || puts("started") < 0; }

#elif defined LOADS
/* Loads LOADS, or what it is told to if that is NULL. With NOTE, it carries that JSON as its .note.dlopen. */
#ifdef NOTE
__attribute__((used, aligned(4), section(".note.dlopen"))) static const struct {
  unsigned owner_size, data_size, type;
  char owner[4], data[(sizeof NOTE + 3) & ~3];
} note = {4, sizeof NOTE, 0x407c0c0a, "FDO", NOTE};
#endif

int main(int argc, char **argv) { return !dlopen(argc > 1 ? argv[1] : LOADS, RTLD_NOW); }
#endif
