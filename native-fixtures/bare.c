/* A library with one import and no headers, so it builds for machines whose libc is not installed. */
int imported(void);

int exported(void) { return imported(); }
