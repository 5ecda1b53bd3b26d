/* A library that cannot be loaded without its program, and that leaves the file MARK behind if it is ever loaded. */
#include <stdio.h>

#ifdef PROGRAM
const char *greeting = "called back";
int main(void) { return 0; }
#else
extern const char *greeting;

__attribute__((constructor)) static void call_back(void) {
  fopen(MARK, "w");
  puts(greeting);
}
#endif
