import type { OptionGroup, Values } from './declare.js';

export const sbomOptions = {
  sbom: { kind: 'text', names: 'output', value: 'FILE', help: 'Write a software bill of materials' },
  sbomFormat: {
    kind: 'text',
    choices: ['spdx-json', 'cyclonedx-json'],
    help: 'SPDX 2.3 (default) or CycloneDX 1.6 (default for a name that ends in .cdx.json)',
  },
  attachSbom: { kind: 'flag', help: 'Attach the SBOM to the image, in a registry or a layout' },
} as const satisfies OptionGroup;

export type SbomOptions = Values<typeof sbomOptions>;
