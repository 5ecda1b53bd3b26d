import { count } from '../core/wording.js';
import type { Observation } from './observe.js';
import { type Answer, NO_RESPONSE } from './probes/send.js';

/** The same command, run in the original and in the result. */
export interface Pair {
  readonly earlier: Observation;
  readonly seen: Observation;
}

/** The earlier answers that came again with the same status and another body. */
export function changedBodies(pair: Pair): Answer[] {
  return repeatedAnswers(pair).flatMap(([was, now]) => (was.body === now.body ? [] : was));
}

/** Says what two runs were seen to agree on, and no more. */
export function describeAgreement(pairs: readonly Pair[]): string {
  if (pairs.length === 0) return 'nothing was run, so nothing was compared';
  const answers = pairs.flatMap(repeatedAnswers);
  const ofKind = (...kinds: Answer['kind'][]) => answers.filter(([{ kind }]) => kinds.includes(kind));
  const [requests, commands, health] = [ofKind('request', 'link'), ofKind('command'), ofKind('health')];
  const byStatus = requests.filter(([was, now]) => was.body === undefined || was.body !== now.body);
  const ended = pairs.filter(({ seen }) => !seen.served);
  const hasSameOutput = ended.every(({ earlier, seen }) => earlier.stdout.trim() === seen.stdout.trim());
  const idle = pairs.find(({ seen }) => seen.served && requests.length + commands.length === 0);

  const parts = [
    ended.length > 0 && (hasSameOutput ? 'exit status and output' : 'exit status'),
    idle && (idle.seen.exercise.ports.length > 0 ? 'opening its port' : 'staying up'),
    requests.length > 0 &&
      `${count(requests.length, 'request')}${byStatus.length > 0 ? ` (${byStatus.length} by status alone)` : ''}`,
    commands.length > 0 && count(commands.length, 'probe command'),
    health.some(([{ failure }]) => !failure) && 'the health check',
  ].filter(Boolean);
  const list = [parts.slice(0, -1).join(', '), parts.at(-1)].filter(Boolean).join(' and ');
  return `the result and the original were the same on ${list}; nothing else was compared`;
}

function repeatedAnswers({ earlier, seen }: Pair): (readonly [was: Answer, now: Answer])[] {
  return earlier.answers.flatMap((was) => {
    const now = seen.answers.find(({ id }) => id === was.id);
    return now?.result === was.result && was.result !== NO_RESPONSE ? [[was, now] as const] : [];
  });
}
