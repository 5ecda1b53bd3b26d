import { posix } from 'node:path';
import { isCarriedLoader } from '../../host/portable.js';
import { isWithin } from '../../root/paths.js';
import { newTrace, noteUse, type Trace, type Use } from '../trace.js';
import { DESCRIPTOR_CALLS, FILE_CALLS, FORK_CALLS, ID_CALLS } from './calls.js';
import type { Listener } from './lines.js';
import { bypassLinks, type MadeLinks, trackLinks } from './made-links.js';
import { noMoves, originOf, trackMoves } from './moves.js';
import { direct, forked, joinPath, type Process } from './process.js';
import { type Call, childOfFork, parseCall, pathOfDescriptor, stringOf } from './syntax.js';

/** What a log does not say about itself. */
export interface Setting {
  /** The command's working folder. */
  readonly cwd: string;
  /** Where the command's root was as strace saw it, for the paths that `-y` prints. */
  readonly root?: string;
  /** How many programs were executed before the command. */
  readonly launchers?: number;
  /** For a command line that we ran with a shell: a path that the shell looks for once it has started up. */
  readonly shellReady?: string;
  /** Told when a process changes user and then executes a program, and how many times its line has done so. */
  readonly onHandover?: (user: number, times: number) => void;
}

const NO_ID = 2 ** 32 - 1;
/** Paths through which a process reaches an ordinary file. */
const INDIRECT = /^\/(?:proc\/[^/]+\/(?:cwd|root|fd|exe)|dev\/fd)(?:\/|$)/;
/** Calls that act on a link itself, and not on what it leads to. */
const ON_THE_NAME = /^(?:symlink|link|unlink|rename|rmdir|mkdir|mknod|lchown)/;

/** Follows each process's working folder and descriptors, and notes in `trace` what its calls touched. */
export class Recorder implements Listener {
  readonly trace: Trace = newTrace();
  /** How many calls were understood, ours included. */
  calls = 0;
  #forks = 0;
  #firstPid: number | undefined;
  #sawOthers = false;
  readonly #links: MadeLinks = new Map();
  readonly #moves = noMoves();
  readonly #setting: Setting;
  readonly #processes = new Map<number, Process>();
  #latest: Process;
  #isShellStarting: boolean;

  constructor(setting: Setting) {
    const { cwd, launchers, shellReady } = setting;
    this.#setting = setting;
    this.#isShellStarting = shellReady !== undefined;
    this.#latest = {
      folders: { cwd, root: '/' },
      descriptors: new Map(),
      launchers: launchers === undefined ? 0 : launchers + 1,
      isOurShell: false,
    };
  }

  knows(pid: number): boolean {
    return this.#processes.has(pid);
  }

  /** Whether it made processes or threads, and none of them shows: the log was made without `-f`. */
  get lacksChildren(): boolean {
    return this.#forks > 0 && !this.#sawOthers;
  }

  onlyProcess(): number | undefined {
    return this.#processes.size === 1 ? this.#processes.keys().next().value : undefined;
  }

  exit(pid: number): void {
    this.#processes.delete(pid);
  }

  call(pid: number, name: string, text: string): void {
    // A log that leaves out the forks does not say whose child a process is; the latest to act is the best guess.
    const process = this.#processes.get(pid) ?? forked(this.#latest);
    this.#processes.set(pid, process);
    this.#latest = process;
    const call = parseCall(name, text);
    if (!call) return;
    this.calls++;
    this.#firstPid ??= pid;
    this.#sawOthers ||= pid !== this.#firstPid;
    const returned = Number.parseInt(call.result, 10);
    if (FORK_CALLS.has(name) && returned > 0) this.#onFork(process, call);
    if (name.startsWith('execve') && returned === 0 && !isCarriedLoader(stringOf(call.args[0] ?? ''))) {
      process.isOurShell = process.launchers === 1 && this.#isShellStarting;
      process.launchers = Math.max(0, process.launchers - 1);
      this.#onExec(process);
    }
    if (process.launchers > 0) return;
    if (this.#isShellStarting) {
      this.#isShellStarting = !call.args.some((arg) => stringOf(arg) === this.#setting.shellReady);
      return;
    }
    if (name === 'io_uring_setup') {
      this.trace.ioUring = returned >= 0 ? 'used' : (this.trace.ioUring ?? 'refused');
      // A profile that allowed this call alone would keep the program from falling back as it did here.
      if (returned < 0) return;
    }
    if (!process.isOurShell) this.trace.syscalls?.add(name);
    if (FILE_CALLS.has(name)) this.#onPaths(process, call, returned);
    else if (returned >= 0 && DESCRIPTOR_CALLS.has(name)) this.#onDescriptor(process, call, returned);
    if (ID_CALLS.has(name)) this.#onIds(process, call);
  }

  #onFork(parent: Process, call: Call): void {
    this.#forks++;
    const child = childOfFork(call);
    // With `-z`, a call is printed when it returns, and by then the child may have changed its folder.
    const early = this.#processes.get(child);
    this.#processes.set(child, early?.isEarly ? { ...early, isEarly: false } : forked(parent, call));
  }

  #onExec(process: Process): void {
    if (process.newUser === undefined) return;
    process.handovers = (process.handovers ?? 0) + 1;
    this.#setting.onHandover?.(process.newUser, process.handovers);
    process.newUser = undefined;
  }

  #onIds(process: Process, { name, args }: Call): void {
    for (const kind of ['users', 'groups'] as const) {
      const ids = (ID_CALLS.get(name)?.[kind] ?? []).map((place) => Number(args[place]));
      for (const id of ids.filter((each) => Number.isInteger(each) && each > 0 && each < NO_ID)) {
        this.trace[kind].add(id);
        if (kind === 'users' && name.startsWith('set')) process.newUser = id;
      }
    }
  }

  #onPaths(process: Process, call: Call, returned: number): void {
    const paths: string[] = [];
    for (const operand of FILE_CALLS.get(call.name) ?? []) {
      const spelled = stringOf(call.args[operand.path]);
      if (spelled === undefined || (spelled === '' && call.name !== 'execveat')) continue;
      const folder = operand.folder === undefined ? 'AT_FDCWD' : call.args[operand.folder];
      const isInRoot = call.name === 'openat2' && call.args[2]?.includes('RESOLVE_IN_ROOT');
      const start = spelled.startsWith('/') && !isInRoot ? process.folders.root : this.#pathOf(process, folder);
      if (start === undefined) continue;
      const named = joinPath(start, isInRoot ? posix.resolve('/', spelled) : spelled);
      const uses = operand.uses(call, operand.path);
      if (isInRoot && returned >= 0) this.#noteLinksOnTheWay(start, named);
      const reached =
        isInRoot || INDIRECT.test(named) ? (this.#annotation(call.result) ?? direct(process, named)) : named;
      const path = bypassLinks(this.#links, reached, !uses.includes('link') && !ON_THE_NAME.test(call.name));
      if (Number.isNaN(returned) || returned < 0) {
        this.#onFailure(path, uses, call.result);
        continue;
      }
      // What was missing a moment ago and can now be written was made by this very call.
      if (uses.includes('write') && this.trace.missing.has(path)) noteUse(this.trace, path, 'create');
      for (const use of uses) noteUse(this.trace, path, use);
      this.#noteUnderOldName(path, uses, call);
      if (call.name.startsWith('open')) process.descriptors.set(returned, path);
      if (call.name === 'chdir') process.folders.cwd = path;
      if (call.name === 'chroot') process.folders.root = path;
      paths.push(path);
    }
    if (paths.length === 0) return;
    trackLinks(this.#links, call, paths);
    trackMoves(this.#moves, call, paths);
  }

  /** Under RESOLVE_IN_ROOT a link leads elsewhere than it seems to, so each step is noted without following it. */
  #noteLinksOnTheWay(root: string, path: string): void {
    for (let step = path; step.length > root.length; step = posix.dirname(step)) noteUse(this.trace, step, 'link');
  }

  #noteUnderOldName(path: string, uses: readonly Use[], { result }: Call): void {
    if (this.#moves.children.size === 0 || uses.includes('create')) return;
    const origin = originOf(this.#moves, path) ?? originOf(this.#moves, this.#annotation(result) ?? '/');
    if (origin !== undefined) for (const use of uses) noteUse(this.trace, origin, use);
  }

  #onFailure(path: string, uses: readonly Use[], result: string): void {
    if (result.startsWith('-1 ENOENT')) {
      this.trace.missing.delete(path);
      this.trace.missing.add(path);
    } else if (/^-1 (?:EEXIST|EINVAL|EISDIR|ENODATA|ENOEXEC|ENOTEMPTY|EOPNOTSUPP)/.test(result)) {
      // These answers show that the path is there, and the program may count on hearing them again.
      noteUse(this.trace, path, uses.includes('link') ? 'link' : 'look');
    }
  }

  #onDescriptor(process: Process, { name, args }: Call, returned: number): void {
    const [first = '', second = ''] = args;
    const note = (path: string | undefined, use: Use) => path && noteUse(this.trace, path, use);
    if (name === 'fchdir' || name === 'getcwd') {
      const cwd = name === 'fchdir' ? this.#pathOf(process, first) : stringOf(first);
      if (cwd?.startsWith('/')) process.folders.cwd = name === 'fchdir' ? cwd : joinPath(process.folders.root, cwd);
    } else if (name.startsWith('dup') || second.startsWith('F_DUPFD')) {
      const path = this.#pathOf(process, first);
      if (path) process.descriptors.set(returned, path);
      else process.descriptors.delete(returned);
    } else if (name === 'flock' || /^F_(?:OFD_)?SETLK/.test(second)) {
      note(this.#pathOf(process, first), 'lock');
    } else if (name.startsWith('mmap') && args[2]?.includes('PROT_EXEC')) {
      note(this.#pathOf(process, args[4]), 'map');
    } else if (name === 'socket') {
      const kind = /^[AP]F_([A-Z\d]+) SOCK_([A-Z]+)/.exec(`${first} ${second}`)?.slice(1);
      if (kind) this.trace.sockets.add(kind.join(' ').toLowerCase().replace('local', 'unix'));
    } else if (name === 'bind') {
      const socket = stringOf(/sun_path=(".*")/.exec(second)?.[1]);
      note(socket && joinPath(socket.startsWith('/') ? process.folders.root : process.folders.cwd, socket), 'create');
    }
  }

  #pathOf(process: Process, descriptor = ''): string | undefined {
    const shown = this.#annotation(descriptor);
    if (/^(AT_FDCWD|-100)/.test(descriptor)) {
      process.folders.cwd = shown ?? process.folders.cwd;
      return process.folders.cwd;
    }
    return descriptor.includes('<') ? shown : process.descriptors.get(Number.parseInt(descriptor, 10));
  }

  #annotation(text: string): string | undefined {
    const { root = '/' } = this.#setting;
    const path = pathOfDescriptor(text);
    if (path === undefined || root === '/') return path;
    return isWithin(path, root) ? path.slice(root.length) || '/' : undefined;
  }
}
