export const USES = ['append', 'create', 'execute', 'link', 'list', 'lock', 'look', 'map', 'read', 'write'] as const;

/**
 * What was done with a path. `look` is stat and its kin, and `link` the same without following a link in the last
 * place. `create` means that nothing of the path's earlier content mattered, and `append` that it would have been
 * created had it not been there.
 */
export type Use = (typeof USES)[number];

/** What one or more runs were seen to do. */
export interface Trace {
  /** Absolute paths as the program spelled them: links and `..` are still in them. */
  readonly files: Map<string, Set<Use>>;
  /** Paths that were asked for in vain, the latest last. They are not saved. */
  readonly missing: Set<string>;
  /** Kinds of socket, such as `inet stream`. */
  readonly sockets: Set<string>;
  /** The users and groups that it changed to, or gave files to. It will look them up by name in the image too. */
  readonly users: Set<number>;
  readonly groups: Set<number>;
  /** Undefined unless every call was recorded. */
  syscalls: Set<string> | undefined;
  /** Set if it asked for io_uring, through which files are opened unseen. It is not saved. */
  ioUring?: 'refused' | 'used';
}

export function newTrace(): Trace {
  return {
    files: new Map(),
    missing: new Set(),
    sockets: new Set(),
    users: new Set(),
    groups: new Set(),
    syscalls: new Set(),
  };
}

export function noteUse(trace: Trace, path: string, use: Use): void {
  const uses = trace.files.get(path) ?? new Set();
  const wasNeeded = !uses.has('create') && (uses.has('read') || uses.has('execute'));
  trace.files.set(path, uses.add(use === 'create' && wasNeeded ? 'write' : use));
}

/** As if the runs had happened in this order. */
export function mergeTraces(traces: readonly Trace[]): Trace {
  const merged = newTrace();
  for (const { files, missing, sockets, users, groups, syscalls } of traces) {
    for (const [path, uses] of files) for (const use of USES) if (uses.has(use)) noteUse(merged, path, use);
    for (const path of missing) merged.missing.add(path);
    for (const socket of sockets) merged.sockets.add(socket);
    for (const user of users) merged.users.add(user);
    for (const group of groups) merged.groups.add(group);
    merged.syscalls = merged.syscalls && syscalls && new Set([...merged.syscalls, ...syscalls]);
  }
  return merged;
}
