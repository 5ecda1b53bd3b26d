import { posix } from 'node:path';
import type { Call } from './syntax.js';

/** What the kernel keeps for a process, as far as paths depend on it. Threads share `folders` and `descriptors`. */
export interface Process {
  readonly folders: { cwd: string; root: string };
  readonly descriptors: Map<number, string>;
  /** How many more programs it must execute before it is the command, and no longer one of our launchers. */
  launchers: number;
  /** Whether it is still the shell that we started a command line with. */
  isOurShell: boolean;
  /** The user that it has changed to since it last executed a program. */
  newUser?: number;
  /** How often it and its ancestors have changed user and then executed a program. */
  handovers?: number;
  /** Whether it acted before the log showed its fork, so that its parent is a guess. */
  readonly isEarly?: boolean;
}

const PATH_MAX = 4096;
const THROUGH_PROC = /^\/(?:proc\/(?:thread-)?self\/(cwd|root)|(?:proc\/(?:thread-)?self|dev)\/fd\/(\d+))(\/.*)/s;

/** The child that `call` made; with no call, a guess at one. */
export function forked(parent: Process, call?: Call): Process {
  const flags = call?.args.join() ?? '';
  return {
    ...parent,
    isEarly: call === undefined,
    folders: flags.includes('CLONE_FS') ? parent.folders : { ...parent.folders },
    descriptors: flags.includes('CLONE_FILES') ? parent.descriptors : new Map(parent.descriptors),
  };
}

/** `..` is kept, since it may follow a link, unless a long walk up and down would make the path grow without end. */
export function joinPath(folder: string, path: string): string {
  const names = `${folder}/${path}`.split('/').filter((name) => name !== '' && name !== '.');
  const joined = `/${names.join('/')}`;
  return joined.length > PATH_MAX ? posix.normalize(joined).slice(0, PATH_MAX) : joined;
}

/** Takes `/proc/self/cwd`, `/proc/self/root` or a descriptor's name off the start of a path that leads through one. */
export function direct({ folders, descriptors }: Process, path: string): string {
  const [, name, descriptor, rest = ''] = THROUGH_PROC.exec(path) ?? [];
  const start = name === 'cwd' || name === 'root' ? folders[name] : descriptors.get(Number(descriptor));
  return start === undefined ? path : joinPath(start, rest);
}
