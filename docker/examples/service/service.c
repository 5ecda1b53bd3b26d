/* Answers each request on $PORT with the name of its user. With --check, asks whether it is up. */
#include <arpa/inet.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void stop(int signal) { _exit(0); }

int main(int argc, char **argv) {
  const char *port = getenv("PORT"), *host = getenv("HOST");
  struct sockaddr_in address = {AF_INET, htons(port ? atoi(port) : 8080), {host ? inet_addr(host) : INADDR_ANY}};
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (argc > 1 && strcmp(argv[1], "--check") == 0) return connect(listener, (void *)&address, sizeof address) != 0;

  /* Process 1 gets only the signals that it handles. Without this, `docker stop` waits ten seconds and kills it. */
  signal(SIGTERM, stop);
  struct passwd *user = getpwuid(getuid());
  if (!user || bind(listener, (void *)&address, sizeof address) != 0 || listen(listener, 16) != 0) {
    perror("cannot start");
    return 1;
  }
  for (;;) {
    char request[1024];
    int client = accept(listener, NULL, NULL);
    if (read(client, request, sizeof request) > 0) dprintf(client, "HTTP/1.0 200 OK\r\n\r\nhello from %s\n", user->pw_name);
    close(client);
  }
}
