import type { OptionGroup, Values } from './declare.js';

export const outputOptions = {
  merge: { kind: 'flag', help: 'Add to an output folder that already holds files' },
  maxSize: { kind: 'size', value: 'SIZE', help: 'Fail if the files are larger than this, such as 20MB' },
  report: { kind: 'text', names: 'output', value: 'FILE', help: 'Write each file with its size and reason, as JSON' },
  html: { kind: 'text', names: 'output', value: 'FILE', help: 'Write a page that maps the files by size and reason' },
  dryRun: { kind: 'flag', help: 'List what would be written, and write no folder or image' },
} as const satisfies OptionGroup;

export type OutputOptions = Values<typeof outputOptions>;
