import { contentOptions } from '../../options/content.js';
import type { OptionGroup, Values } from '../../options/declare.js';
import { imageOptions } from '../../options/image.js';
import { needsOptions } from '../../options/needs.js';
import { shrinkOptions } from '../../options/shrink.js';

export const dockerizeOptions = {
  tag: { ...imageOptions.tag, alias: 't' },
  cmd: { ...imageOptions.cmd, alias: 'c' },
  entrypoint: { ...imageOptions.entrypoint, alias: 'e' },
  label: imageOptions.label,
  noBuild: { kind: 'flag', alias: 'n', help: 'Only stage the files; do not call the engine' },
  outputDir: {
    kind: 'text',
    names: 'output folder',
    alias: 'o',
    value: 'DIR',
    help: 'Stage in this folder, with a Dockerfile, and keep it',
  },
  outputOci: { kind: 'text', names: 'archive', value: 'PATH', help: 'Write an OCI archive; do not call the engine' },
  addFile: { ...contentOptions.add, alias: 'a' },
  symlinks: {
    ...contentOptions.addLinks,
    alias: 'L',
    help: 'Links in an added folder (default copy-unsafe); an unsafe one leads out of it',
  },
  user: { kind: 'list', alias: 'u', value: 'USER', help: 'Add a user of this machine, or a whole passwd line' },
  group: { kind: 'list', alias: 'g', value: 'GROUP', help: 'Add a group of this machine, or a whole group line' },
  noHostLookup: { kind: 'flag', help: 'Take only whole lines for --user and --group' },
  filetools: { kind: 'flag', help: 'Add ls, mkdir, chmod, chown, rm, cat, grep and sed' },
  nssModules: needsOptions.nssModules,
  allowSensitive: contentOptions.allowSensitive,
  allowSensitivePath: contentOptions.allowSensitivePath,
  compress: { kind: 'flag', help: shrinkOptions.compress.help },
  compressLevel: { kind: 'text', choices: ['normal', 'best', 'ultra'], help: 'How hard UPX tries (default best)' },
  compressLibs: shrinkOptions.compressLibs,
  sbom: { kind: 'text', names: 'output', value: 'PATH', help: 'Write a software bill of materials' },
  sbomFormat: {
    kind: 'text',
    choices: ['spdx-json', 'cyclonedx-json', 'syft-json'],
    help: 'Its format (default spdx-json); the last needs syft',
  },
  runtime: { kind: 'text', alias: 'R', value: 'PROGRAM', help: 'The engine that builds (default docker)' },
  buildcmd: { kind: 'text', alias: 'B', value: 'WORDS', help: "The engine's command for that (default build)" },
} as const satisfies OptionGroup;

export type DockerizeFlags = Values<typeof dockerizeOptions>;
