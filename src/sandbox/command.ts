import { quote } from 'shlex';
import type { Machine } from '../elf/machines.js';
import { callersVariables } from '../host/portable.js';
import { DEFAULT_PATH } from '../loader/exec.js';
import type { HostPath } from '../root/paths.js';
import type { Occupied } from './join.js';

export type Environment = Readonly<Record<string, string>>;

/** Something to run, and where. */
export interface Command {
  readonly argv: readonly string[];
  /** How messages name it, if not by `argv`. */
  readonly label?: string;
  /** Whether `argv` starts a shell of our choosing, which is no part of the user's work. */
  readonly isShellLine?: boolean;
  /** All of it: nothing of ours is passed on. */
  readonly env: Environment;
  readonly cwd: string;
  readonly stdin?: string;
  /** Without one, the command runs on this machine as it is. */
  readonly container?: Container;
  /** Passes what it prints to the job, as it comes. */
  readonly showOutput?: boolean;
}

/** A command's surroundings. */
export type Site = Omit<Command, 'argv' | 'label' | 'isShellLine'>;

/** A container's file system. */
export interface Files {
  /** Becomes `/`. Both the sandbox and the program write to it, so it must be a scratch folder. */
  readonly folder: HostPath;
  /** Folders that show through it, the topmost first. They are never written to. */
  readonly lower?: readonly HostPath[];
}

export interface Container extends Files {
  /** As in an image's config: `NAME`, `UID`, `NAME:GROUP` or `UID:GID`. */
  readonly user?: string;
  readonly mounts?: readonly Mount[];
  /** Whether it is a distribution's root or image, whose own shell and tools can run a shell line. */
  readonly isWholeSystem?: boolean;
  /** Set if it is known to hold no setuid or setgid file, and none with capabilities. */
  readonly isUnprivileged?: boolean;
  /** Keeps the command from being process 1, so that what it leaves in the background outlives it. */
  readonly sparesDaemons?: boolean;
  /** Set if it is running already, and the command is to run beside its processes. */
  readonly joins?: Occupied;
  /** A program in it that cannot start without /proc/self/exe, and that a script may well go on to run. */
  readonly selfReader?: string;
  /** For a shell line: the program that it is mainly about. */
  readonly launch?: Launch;
}

/** What it takes to start one program of a container. */
export interface Launch {
  /** Where it was found. */
  readonly path: string;
  /** The words that its arguments follow. */
  readonly argv: readonly string[];
  /** The real path of the ELF file that does the work: the program, or its interpreter. */
  readonly self?: string;
  /** Whether that file cannot start unless /proc/self/exe names it. */
  readonly readsSelf?: boolean;
  readonly isScript?: boolean;
  /** Its CPU, if that is not this machine's. */
  readonly foreign?: Machine;
  readonly isEmulated?: boolean;
}

export interface Mount {
  readonly source: HostPath;
  readonly target: string;
  readonly readOnly?: boolean;
}

/** Where our own helpers go inside a container. */
export const TOOLS = '/.elfbundle';

/** Where a command is looked for. */
export function searchPathOf(env: Environment): readonly string[] {
  return env.PATH?.split(':') ?? DEFAULT_PATH;
}

/** This process's own environment, for what the user runs on this machine. */
export function ownEnvironment(): Environment {
  return environmentOf(callersVariables());
}

/** From `K=V` entries, as an image's config has them. A later one wins. */
export function environmentOf(entries: readonly string[] = []): Environment {
  return Object.fromEntries(entries.flatMap((entry) => (/^[^=]+=/.test(entry) ? [entry.split(/=(.*)/s, 2)] : [])));
}

/** The same command, but not as process 1. */
export function sparingDaemons(command: Command): Command {
  return { ...command, container: command.container && { ...command.container, sparesDaemons: true } };
}

export function labelOf({ label, argv }: Command): string {
  return label ?? argv.map(quote).join(' ');
}
