import type { Controls } from '../core/progress.js';
import type { OptionGroup, OptionGroups, Values } from '../options/declare.js';
import { LOG_LEVELS, type Terminal } from './terminal.js';

/** A command as the command line knows it. Help, completion and the reference page are made from these. */
export interface Command {
  /** What follows the command's name: `[options] <image> <output>`. */
  readonly usage: string;
  readonly summary: string;
  readonly groups: OptionGroups;
  readonly examples: readonly (readonly [line: string, meaning: string])[];
  run(call: Call): Promise<void>;
}

export interface Call {
  /** The arguments that are not options. */
  readonly operands: readonly string[];
  /** The values of the command's own groups, by the library's names, with the signal and the progress callback. */
  readonly options: Controls;
  /** Whether the result is wanted as JSON. */
  readonly json: boolean;
  readonly terminal: Terminal;
}

/** The completion script calls back with this, and then the words typed so far. */
export const COMPLETE = '--complete-words';

/** What every command takes. These are about the terminal, so the library has none of them. */
const commonOptions = {
  json: { kind: 'flag', help: 'Print the result as JSON' },
  verbose: { kind: 'flag', alias: 'v', help: 'Say more; the same as --log-level info' },
  logLevel: { kind: 'text', choices: LOG_LEVELS, help: 'How much to say (default warn)' },
  version: { kind: 'flag', alias: 'V', help: 'Print the version' },
  help: { kind: 'flag', alias: 'h', help: 'Print this help' },
} as const satisfies OptionGroup;

export type CommonOptions = Values<typeof commonOptions>;

export function groupsOf({ groups }: Command): OptionGroups {
  return { ...groups, General: commonOptions };
}
