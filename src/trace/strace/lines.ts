import { FORK_CALLS } from './calls.js';
import { callName, splitPrefix } from './syntax.js';

/** Told, in order, what the processes of a log did. */
export interface Listener {
  knows(pid: number): boolean;
  /** The process that is left, if there is just one. */
  onlyProcess(): number | undefined;
  /** `text` is a whole call, its halves joined. */
  call(pid: number, name: string, text: string): void;
  exit(pid: number): void;
}

/** On standard error, strace names no process while there is only one. */
const UNNAMED = 0;
const UNFINISHED = / <(?:unfinished|detached|pid changed to \d+) \.\.\.>$/;
const ATTACHED = /strace: Process \d+ attached$/;
/** How many lines may wait for a fork to return before their processes are taken to have no known parent. */
const MAX_HELD = 10_000;

/** Undoes strace's interleaving: it joins unfinished calls, and lets no child act before its parent has made it. */
export class LineJoiner {
  readonly #listener: Listener;
  readonly #unfinished = new Map<number, string>();
  readonly #forking = new Set<number>();
  readonly #held = new Map<number, string[]>();
  #heldLines = 0;
  #interrupted = '';
  #executingThread: number | undefined;
  /** The id that the unnamed process turned out to have; undefined while it has shown none. */
  #firstPid: number | undefined;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  push(line: string): void {
    // This notice may come in the middle of a line, which then goes on in the next.
    const notice = line.endsWith(' attached') ? line.search(ATTACHED) : -1;
    if (notice >= 0) {
      this.#interrupted ||= line.slice(0, notice);
      return;
    }
    const whole = this.#interrupted + line;
    this.#interrupted = '';
    const { pid, rest } = splitPrefix(whole);
    this.#take(this.#identify(pid, rest), rest);
    const givesUp = this.#forking.size === 0 || this.#heldLines > MAX_HELD;
    if (givesUp || rest.startsWith('<... ')) this.#release(givesUp);
  }

  end(): void {
    this.#release(true);
    for (const pid of [...this.#unfinished.keys()]) this.#abandon(pid);
  }

  #identify(pid: number | undefined, rest: string): number {
    if (pid === undefined) return this.#listener.onlyProcess() ?? UNNAMED;
    if (pid === this.#firstPid) return UNNAMED;
    if (this.#firstPid !== undefined || this.#listener.knows(pid) || this.#held.has(pid)) return pid;
    if (!this.#listener.knows(UNNAMED) || (this.#forking.size > 0 && !rest.startsWith('<... '))) return pid;
    this.#firstPid = pid;
    return UNNAMED;
  }

  #take(pid: number, rest: string): void {
    const isOrphan = this.#forking.size > 0 && !this.#listener.knows(pid) && !this.#unfinished.has(pid);
    if (!isOrphan && !this.#held.has(pid)) {
      this.#read(pid, rest);
      return;
    }
    const lines = this.#held.get(pid) ?? [];
    this.#held.set(pid, lines);
    lines.push(rest);
    this.#heldLines++;
  }

  #release(all: boolean): void {
    while (this.#held.size > 0) {
      const waiting = [...this.#held.keys()];
      const pid = waiting.find((each) => this.#listener.knows(each)) ?? (all ? waiting[0] : undefined);
      if (pid === undefined) return;
      const lines = this.#held.get(pid) ?? [];
      this.#held.delete(pid);
      this.#heldLines -= lines.length;
      for (const line of lines) this.#read(pid, line);
    }
  }

  #read(pid: number, rest: string): void {
    if (rest.startsWith('+++ ')) {
      this.#ended(pid, rest);
      return;
    }
    if (rest.startsWith('<... execve') && !this.#unfinished.get(pid)?.startsWith('execve')) {
      this.#superseded(pid);
      return;
    }
    const text = rest.startsWith('<... ') ? this.#resume(pid) + rest.slice(rest.indexOf('>') + 1) : rest;
    const name = callName(text);
    if (!name) return;
    const cut = text.endsWith('...>') ? text.search(UNFINISHED) : -1;
    if (cut < 0) {
      this.#listener.call(pid, name, text);
      return;
    }
    this.#unfinished.set(pid, text.slice(0, cut));
    if (FORK_CALLS.has(name)) this.#forking.add(pid);
  }

  #resume(pid: number): string {
    const start = this.#unfinished.get(pid) ?? '';
    this.#unfinished.delete(pid);
    this.#forking.delete(pid);
    return start;
  }

  #ended(pid: number, notice: string): void {
    const thread = /^\+\+\+ superseded by execve in pid (\d+)/.exec(notice)?.[1];
    this.#abandon(pid);
    if (thread === undefined) this.#listener.exit(pid);
    else this.#executingThread = Number(thread);
  }

  /**
   * When a thread executes a program, the call returns under the id of its group's leader, and only if it succeeded.
   * Under `--seccomp-bpf`, the result that strace prints for it is wrong. With `-qqq` it does not name the thread.
   */
  #superseded(leader: number): void {
    const thread =
      this.#executingThread ?? [...this.#unfinished].findLast(([, text]) => text.startsWith('execve'))?.[0];
    this.#executingThread = undefined;
    if (thread === undefined) return;
    this.#abandon(leader);
    this.#abandon(thread, '0', leader);
    this.#listener.exit(thread);
  }

  /** Ends the call that a process was in the middle of. */
  #abandon(pid: number, result = '?', caller = pid): void {
    const start = this.#resume(pid);
    const name = callName(start);
    if (name) this.#listener.call(caller, name, `${start}) = ${result}`);
  }
}
