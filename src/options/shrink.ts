import type { OptionGroup, Values } from './declare.js';

export const shrinkOptions = {
  compress: { kind: 'flag', alias: 'c', help: 'Pack programs with UPX' },
  compressLibs: { kind: 'flag', help: 'Pack libraries too, but never the loader or libc' },
  upxArg: { kind: 'verbatimList', value: 'ARG', help: 'An argument for UPX, such as --best' },
  upx: { kind: 'text', value: 'PATH', help: 'The UPX to use' },
  strip: { kind: 'flag', help: 'Remove symbol tables and debugging information' },
} as const satisfies OptionGroup;

export type ShrinkOptions = Values<typeof shrinkOptions>;
