import { findHelper, requireHelper } from '../host/helpers.js';
import type { Isolation } from './isolation.js';

/** A container that is running. */
export interface Occupied {
  /** Any of its processes, by its number on this machine. */
  readonly pid: number;
  /** The process that made its namespaces, and that stays outside its root. */
  readonly keeper: number;
  /** Whether its command is process 1. Otherwise our helpers share its process numbers. */
  readonly isFirst: boolean;
}

/** The words that take a second command into a running container's namespaces, as `docker exec` does. */
export function wayIn({ pid, keeper, isFirst }: Occupied, { mapped, mounts }: Isolation) {
  const namespaces = [...(mapped ? ['-U', '--preserve-credentials'] : []), ...(mounts ? ['-m'] : [])];
  if (namespaces.length === 0) return { outer: [], inner: [] };
  const own = findHelper('nsenter');
  const nsenter = own ? [own] : [requireHelper('busybox', 'enter the sandbox'), 'nsenter'];
  const processes = mounts ? [`-p/proc/${pid}/ns/pid`] : [];
  // A tracer stands between the two. It has to see the /proc that goes with its own process numbers.
  return {
    outer: [...nsenter, '-t', `${keeper}`, ...namespaces, ...(isFirst ? [] : processes), '--'],
    inner: isFirst ? [[...nsenter, ...processes, '--']] : [],
  };
}
