import type { PipelineSettings } from '../settings.js';
import type { Attempt } from './attempt.js';
import type { Bench } from './bench.js';
import { candidatesFromSource, candidatesOf } from './candidates.js';
import { doubtfulMisses, sureToBeMissed } from './doubts.js';
import { narrowed } from './narrow.js';
import { newAmong, type Remedy } from './remedy.js';

/** Whether an attempt is good enough. */
export type Goal = (attempt: Attempt) => boolean;

/** A longer list is cut by halves, since most of it is likely to go. */
const ONE_BY_ONE = 6;

/**
 * Adds to a failed attempt until it meets the goal, and then takes away what it can do without. Returns the best attempt
 * that was seen to meet it, or else the last one. What `start` had is kept.
 */
export async function findCure(bench: Bench, settings: PipelineSettings, start: Attempt, goal: Goal): Promise<Attempt> {
  const grown = await grow(bench, settings, start, goal);
  if (!goal(grown)) return grown;
  const narrow = await keepWhatWasUsed(bench, start, grown, goal);
  if (!settings.test.repairs) return dropNeedless(bench, start, narrow, goal, () => []);
  // A repair would only put back what leaves a doubt when it goes.
  const doubts = doubtfulMisses(narrow, bench.passes).length;
  const isAsGood: Goal = (attempt) => goal(attempt) && doubtfulMisses(attempt, bench.passes).length <= doubts;
  return dropNeedless(bench, start, narrow, isAsGood, (best) => sureToBeMissed(start, best));
}

async function grow(bench: Bench, settings: PipelineSettings, start: Attempt, goal: Goal): Promise<Attempt> {
  let last = start;
  const refused: Remedy[] = [];
  while (!goal(last) && bench.hasBudget()) {
    const known = [...last.remedies, ...refused];
    const groups = candidatesOf(last, settings, last.remedies).map((group) => newAmong(group, known));
    let fresh = groups.find((group) => group.length > 0);
    if (!fresh) {
      const inSource = await bench.runInSource(last);
      fresh = inSource && goal(inSource) ? newAmong(candidatesFromSource(last, inSource, settings), known) : [];
    }
    if (fresh.length === 0) break;

    const next = await bench.run([...last.remedies, ...fresh]);
    if (next) last = next;
    else refused.push(...(await unplannable(bench, last.remedies, fresh)));
  }
  return last;
}

/** Those of `fresh` that cannot be bundled, such as a program whose library is gone; all, if it is their combination. */
async function unplannable(
  bench: Bench,
  kept: readonly Remedy[],
  fresh: readonly Remedy[],
): Promise<readonly Remedy[]> {
  const bad: Remedy[] = [];
  for (const remedy of fresh.length > 1 ? fresh : []) {
    if (bench.hasBudget() && !(await bench.canPlan([...kept, remedy]))) bad.push(remedy);
  }
  return bad.length > 0 ? bad : fresh;
}

async function keepWhatWasUsed(bench: Bench, start: Attempt, grown: Attempt, goal: Goal): Promise<Attempt> {
  const cures = narrowed(start.plan, grown.trace, newAmong(grown.remedies, start.remedies));
  for (const [index, cure] of cures.filter((each) => each.length > 0).entries()) {
    // The first try saves the most, so the budget keeps a run for it.
    if (index > 0 && !bench.hasBudget()) break;
    const attempt = await bench.run([...start.remedies, ...cure]);
    if (attempt && goal(attempt)) return attempt;
  }
  return grown;
}

/** `keptOf` names the remedies of an attempt that need no trial. */
async function dropNeedless(
  bench: Bench,
  start: Attempt,
  passed: Attempt,
  goal: Goal,
  keptOf: (best: Attempt) => readonly Remedy[],
): Promise<Attempt> {
  let best = passed;
  const added = () => newAmong(best.remedies, start.remedies);
  const drop = async (some: readonly Remedy[]): Promise<void> => {
    if (!bench.hasBudget()) return;
    const rest = newAmong(added(), some);
    const attempt = rest.length > 0 ? await bench.run([...start.remedies, ...rest]) : undefined;
    if (attempt && goal(attempt)) best = attempt;
    else for (const part of some.length > 1 ? split(some) : []) await drop(part);
  };

  // Once a settings file has gone, the plug-ins that it named are no longer used, and get their trial too.
  for (const tried: Remedy[] = []; ; ) {
    const open = newAmong(added(), [...tried, ...keptOf(best)]);
    if (open.length === 0) return best;
    tried.push(...open);
    // Where a rule and a file would each do, the rule is to stay.
    open.sort((a, b) => Number(a.option === 'with') - Number(b.option === 'with'));
    for (const part of split(open)) await drop(part);
  }
}

function split(list: readonly Remedy[]): (readonly Remedy[])[] {
  const half = Math.ceil(list.length / 2);
  return list.length > ONE_BY_ONE ? [list.slice(0, half), list.slice(half)] : list.map((each) => [each]);
}
