import type { OptionGroup, Values } from '../../options/declare.js';
import { imageOptions } from '../../options/image.js';

const { entrypoint, cmd, env, workdir, user, expose } = imageOptions;

/** How `slim` runs the image. None of it reaches the result's config. */
export const observationOptions = {
  static: { kind: 'flag', help: 'Run nothing: keep what analysis of the command finds' },
  entrypoint: { ...entrypoint, help: 'Run with this entrypoint: a JSON array or shell-quoted words' },
  cmd: { ...cmd, help: 'Run with these arguments, written like --entrypoint' },
  env: { ...env, help: 'Run with this environment variable' },
  workdir: { ...workdir, help: 'Run in this folder' },
  user: { ...user, help: 'Run as this user' },
  expose: { ...expose, help: "Wait for and probe this port (default: the image's)" },
  mount: { kind: 'list', value: 'SRC:DST', help: 'Run with this folder or file mounted; add :ro for read-only' },
  showClogs: { kind: 'flag', help: 'Show what the program prints' },
  noVerify: { kind: 'flag', help: 'Do not run the result to compare it' },
} as const satisfies OptionGroup;

export type ObservationOptions = Values<typeof observationOptions>;
