import { constants } from 'node:os';
import { labelOf } from '../sandbox/command.js';
import { describeOutput, labelled, lastLines } from '../sandbox/excerpt.js';
import { blamesStandIns } from '../sandbox/stand-ins.js';
import type { Observation } from './observe.js';

/** What is wrong with a run, in the parts of an error. */
export interface Fault {
  /** Completes "cannot …: ". */
  readonly cause: string;
  readonly details: readonly string[];
  readonly hint?: string;
}

const NOT_EXECUTABLE = 126;
const STAND_INS =
  'the image may be sound: nothing can be mounted here, so plain files stand in for /proc and /dev, and there is no ' +
  'terminal; test where mounts are allowed, as with "docker run" or "RUN --security=insecure"';

/** Why the run counts as failed, if it does. */
export function faultOf(seen: Observation): Fault | undefined {
  const { status, overdue, exercise, answers, launch } = seen;
  if (status && launch?.foreign && !launch.isEmulated) {
    const cause = `it is built for ${launch.foreign.name}, which this machine cannot run`;
    return fault(cause, [], 'install qemu-user-static');
  }
  if (status) return fault(`it ${describeEnd(seen)}`, [], hintForStatus(seen));
  if (overdue) {
    const server = exercise.ports.length > 0 ? 'check --expose' : 'for a server, name its port with --expose';
    return fault(`${overdue} within ${exercise.timeout} s`, [], `allow more time with --timeout; ${server}`);
  }
  const failed = answers.find(({ kind, failure }) => failure && kind !== 'health');
  return failed && fault(`the probe ${failed.probe} got ${failed.result}`, labelled('probe', failed.failure ?? []));
}

/** How a run of the same command differs from an `earlier`, good one, in its end or its answers to the probes. */
export function differenceOf(earlier: Observation, seen: Observation): Fault | undefined {
  if (seen.status || seen.overdue) return faultOf(seen);
  if (earlier.served && !seen.served) return fault('it ended, where it had served before');
  const changed = earlier.answers.flatMap((was) => {
    const now = seen.answers.find(({ id }) => id === was.id);
    const wasUnhealthy = was.kind === 'health' && was.failure;
    return now && now.result !== was.result && !wasUnhealthy ? [{ ...now, was: was.result }] : [];
  });
  const [first] = changed;
  if (!first) return undefined;
  const lines = changed.flatMap(({ probe, result, was, failure = [] }) => [
    `${probe}: expected ${was}, got ${result}`,
    ...failure,
  ]);
  return fault(`the probe ${first.probe} got another answer than before`, labelled('probes', lines));
}

/** Compares standard output, surrounding white space aside. */
export function outputFaultOf(seen: Observation, expected: string): Fault | undefined {
  const [wanted, got] = [expected.trim(), seen.stdout.trim()];
  if (wanted === got) return undefined;
  const [wantedLines, gotLines] = [wanted.split('\n'), got.split('\n')];
  const index = wantedLines.findIndex((line, at) => line !== gotLines[at]);
  const where = Math.max(wantedLines.length, gotLines.length) > 1 && index >= 0;
  const difference = where
    ? [`line ${index + 1}: ${JSON.stringify(wantedLines[index]?.slice(0, 200))} is expected`]
    : [];
  return fault('it printed something else than expected', labelled('differs', difference));
}

/** The command, its status and its last output: the evidence that goes with a fault. */
export function describeRun(seen: Observation, expected?: string): string[] {
  const orNothing = (text: string) => (text.trim() === '' ? ['(nothing)'] : lastLines(text));
  const comparison =
    expected === undefined
      ? []
      : [...labelled('expected', orNothing(expected)), ...labelled('actual', orNothing(seen.stdout))];
  return [
    ...labelled('command', labelOf(seen.command).split('\n')),
    ...labelled('status', [seen.status === undefined ? 'still running, so it was stopped' : `${seen.status}`]),
    ...comparison,
    ...describeOutput(expected === undefined ? seen : { ...seen, stdout: '' }),
  ];
}

function fault(cause: string, details: readonly string[] = [], hint?: string): Fault {
  return { cause, details, hint };
}

function describeEnd({ status = 0 }: Observation): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128)?.[0];
  return `ended with status ${status}${signal ? ` (${signal})` : ''}`;
}

function hintForStatus(seen: Observation): string | undefined {
  const { command, exercise, status, stderr, stdout } = seen;
  if (seen.hasStandIns && blamesStandIns(seen)) return STAND_INS;
  const isRefused = /permission denied|EACCES/i.test(stderr + stdout);
  if (isRefused && status === NOT_EXECUTABLE && command.container) {
    return "check the program's mode, and that TMPDIR is not mounted noexec";
  }
  const isLow = exercise.ports.some(({ number }) => number < 1024);
  if (isRefused && isLow && process.geteuid?.() !== 0) {
    return 'only root may open a port below 1024; run as root, or on another port';
  }
  if (isRefused && isLow && command.container && !command.container.user) {
    return 'unlike an engine, the sandbox denies a port below 1024 to a program that has left root; start it with --user';
  }
  return undefined;
}
