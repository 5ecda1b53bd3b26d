import type { OptionGroup, Values } from './declare.js';

/** How registries and engines are reached. Every command that reads an image has these. */
export const accessOptions = {
  insecure: { kind: 'flag', help: 'Allow plain HTTP and unverified certificates for registries' },
  registryMirror: { kind: 'list', value: 'HOST=MIRROR', help: "Pull HOST's images from MIRROR, or else from HOST" },
  cacheDir: { kind: 'text', names: 'output folder', value: 'DIR', help: 'Keep pulled blobs here for later runs' },
  runtime: { kind: 'text', value: 'PROGRAM', help: 'The engine behind docker-daemon: (default docker)' },
} as const satisfies OptionGroup;

export const imageOptions = {
  dockerfile: { kind: 'text', names: 'Dockerfile', value: 'FILE', help: 'Write a Dockerfile for the output folder' },
  to: { kind: 'list', names: 'image output', value: 'DEST', help: 'Write to this destination too' },
  from: { kind: 'text', names: 'image input', value: 'IMAGE', help: 'Build on this base image' },
  tag: { kind: 'list', value: 'NAME', help: 'Name the image' },
  platform: { kind: 'text', value: 'OS/ARCH', help: "The image's platform (default: the program's)" },
  entrypoint: {
    kind: 'verbatim',
    value: 'WORDS',
    help: 'A JSON array or shell-quoted words (default: a single input)',
  },
  cmd: { kind: 'verbatim', value: 'WORDS', help: 'Default arguments, written like --entrypoint' },
  env: { kind: 'list', value: 'K=V', help: 'Set an environment variable' },
  workdir: { kind: 'text', value: 'PATH', help: 'The working folder' },
  user: { kind: 'text', value: 'USER', help: 'Run as NAME, UID or UID:GID' },
  expose: { kind: 'list', value: 'PORT', help: 'Expose PORT or PORT/udp' },
  label: { kind: 'list', value: 'K=V', help: 'Set a label' },
  volume: { kind: 'list', value: 'PATH', help: 'Declare a volume' },
  stopSignal: { kind: 'text', value: 'SIGNAL', help: 'The signal that stops the container' },
  healthcheck: { kind: 'text', value: 'CMD', help: 'A health check, written like --entrypoint' },
  healthcheckInterval: { kind: 'text', value: 'TIME', help: 'The time between checks, such as 30s or 1m30s' },
  healthcheckTimeout: { kind: 'text', value: 'TIME', help: 'How long one check may take' },
  healthcheckStartPeriod: { kind: 'text', value: 'TIME', help: 'How long after the start failures do not count' },
  healthcheckRetries: { kind: 'text', value: 'N', help: 'How many failures in a row make it unhealthy' },
  init: { kind: 'flag', help: 'Start the command under tini, which passes on signals and reaps children' },
  layers: { kind: 'text', choices: ['single', 'split'], help: 'One layer, or libc, libraries and program apart' },
  compression: { kind: 'text', choices: ['gzip', 'zstd', 'none'], help: 'How layers are compressed (default gzip)' },
  annotation: { kind: 'list', value: 'K=V', help: "Annotate the image's manifest" },
  ...accessOptions,
} as const satisfies OptionGroup;

export type ImageOptions = Values<typeof imageOptions>;
