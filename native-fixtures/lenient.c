/* lenient LIBRARY: loads a library if it can. Like many converters, it succeeds either way. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
  if (argc > 1 && dlopen(argv[1], RTLD_NOW)) puts("converted");
  return 0;
}
