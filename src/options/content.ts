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
  addLinks: {
    kind: 'text',
    choices: ['preserve', 'copy-unsafe', 'skip-unsafe', 'copy-all'],
    help: 'Links in an --add folder: keep them (default), copy or skip those that lead out of it, or copy all',
  },
  chown: { kind: 'pairs', value: 'OWNER GLOB', help: 'Give matching paths of the image to USER or USER:GROUP' },
  chmod: { kind: 'pairs', value: 'MODE GLOB', help: 'Change the mode of matching paths of the image: 755, u+x, g=u' },
  allowSensitive: { kind: 'flag', help: 'Let private keys and other credentials in' },
  allowSensitivePath: { kind: 'list', value: 'GLOB', help: 'Let credentials in at matching paths alone' },
} as const satisfies OptionGroup;

export type ContentOptions = Values<typeof contentOptions>;
