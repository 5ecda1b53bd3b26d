import type { Files } from '../../sandbox/command.js';
import type { Exercise } from '../../trace/exercise.js';
import type { Observation } from '../../trace/observe.js';
import { DEFAULT_PROBE, type HttpProbe } from '../../trace/probes/spec.js';

/** How one pass through the tests is run, and what it saw. */
export interface Watch {
  readonly isTraced?: boolean;
  /** A shorter time limit than the user's. */
  readonly seconds?: number;
  /** Where to run in place of a copy of the result. */
  readonly files?: Files;
  /** Each run is added as it ends. */
  readonly runs: Observation[];
}

/** Asked of a server that nobody else probes. No answer fails the test, but an error puts it in doubt. */
export const FRONT_PAGE: HttpProbe = { ...DEFAULT_PROBE, isTentative: true, isAskedOnce: true };

export function withFrontPage(exercise: Exercise): Exercise {
  const { http, exec, ports } = exercise;
  const isUnprobed = http.length + exec.length === 0 && ports.some(({ protocol }) => protocol === 'tcp');
  return isUnprobed ? { ...exercise, http: [FRONT_PAGE], noCrawl: true } : exercise;
}
