/* A program or library that says its name when it is loaded, so a run shows exactly what the loader chose. */
#include <stdio.h>

__attribute__((constructor)) static void announce(void) { puts(NAME); }

#ifdef PROGRAM
int main(void) { return 0; }
#endif
