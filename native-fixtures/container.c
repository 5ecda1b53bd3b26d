/* container pid | bind PORT | serve PORT [heed|daemon]: asks of its surroundings what programs ask of a container. */
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void leave(int signal) { _exit(signal == SIGTERM ? 0 : 1); }

int main(int argc, char **argv) {
  if (argc < 3) return printf("%d\n", getpid()) < 0;
  const char *manner = argc > 3 ? argv[3] : "";
  if (!strcmp(manner, "heed")) signal(SIGTERM, leave);
  if (!strcmp(manner, "daemon") && fork()) return 0;

  struct sockaddr_in address = {AF_INET, htons(atoi(argv[2])), {htonl(INADDR_LOOPBACK)}};
  int server = socket(AF_INET, SOCK_STREAM, 0);
  if (bind(server, (struct sockaddr *)&address, sizeof address) || listen(server, 8)) {
    perror("bind");
    return 1;
  }
  while (!strcmp(argv[1], "serve")) close(accept(server, NULL, NULL));
  return 0;
}
