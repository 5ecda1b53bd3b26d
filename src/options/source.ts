import type { OptionGroup, Values } from './declare.js';

export const sourceOptions = {
  root: { kind: 'text', value: 'DIR', help: 'Take files from this root: another distribution or CPU' },
  libraryPath: { kind: 'list', value: 'DIR', help: 'Look for libraries here too, as LD_LIBRARY_PATH does' },
  allowMissing: { kind: 'list', value: 'SONAME', help: 'Go on without this library if it is not found' },
} as const satisfies OptionGroup;

export type SourceOptions = Values<typeof sourceOptions>;
