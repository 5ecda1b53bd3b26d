import type { OptionGroup, Values } from './declare.js';

export const contentOptions = {
  include: {
    kind: 'list',
    alias: 'i',
    value: 'GLOB',
    help: 'Add matching files with their libraries; folders come whole',
  },
  exclude: { kind: 'list', alias: 'e', value: 'GLOB', help: 'Leave out matching paths of the image' },
  mkdir: { kind: 'list', value: 'PATH', help: 'Make an empty folder' },
  add: { kind: 'pairs', value: 'SRC DST', help: 'Put a file or folder of this machine at DST, with its libraries' },
  allowSensitive: { kind: 'flag', help: 'Let private keys and other credentials in' },
  merge: { kind: 'flag', help: 'Add to an output folder that is not empty' },
} as const satisfies OptionGroup;

export type ContentOptions = Values<typeof contentOptions>;
