import type { OptionGroup, Values } from './declare.js';

export const needsOptions = {
  package: { kind: 'list', value: 'NAME', help: "Add an installed package's runtime files" },
  with: { kind: 'list', value: 'LIST', help: 'Turn rules on, comma-separated' },
  without: { kind: 'list', value: 'LIST', help: 'Turn rules off; "all" leaves the bare closure' },
  nssModules: { kind: 'text', value: 'LIST', help: 'NSS modules to use (default files,dns)' },
  addUser: { kind: 'list', value: 'LINE', help: 'Add this line to /etc/passwd' },
  addGroup: { kind: 'list', value: 'LINE', help: 'Add this line to /etc/group' },
} as const satisfies OptionGroup;

export type NeedsOptions = Values<typeof needsOptions>;
