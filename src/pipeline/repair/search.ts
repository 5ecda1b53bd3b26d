import type { PipelineSettings } from '../settings.js';
import type { Attempt } from './attempt.js';
import type { Bench } from './bench.js';
import { candidatesFromSource, candidatesOf } from './candidates.js';
import { narrowed } from './narrow.js';
import { newAmong, type Remedy, spell } from './remedy.js';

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
  return goal(grown) ? cutDown(bench, start, grown, goal) : grown;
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

async function cutDown(bench: Bench, start: Attempt, grown: Attempt, goal: Goal): Promise<Attempt> {
  let best = grown;
  const added = () => newAmong(best.remedies, start.remedies);
  const isEnough = async (cure: readonly Remedy[]) => {
    const attempt = await bench.run([...start.remedies, ...cure]);
    if (attempt && goal(attempt)) best = attempt;
    return attempt === best;
  };
  for (const cure of narrowed(start.plan, grown.trace, added())) {
    if (cure.length > 0 && bench.hasBudget() && (await isEnough(cure))) break;
  }

  const drop = async (some: readonly Remedy[]): Promise<void> => {
    if (some.length === 0 || !bench.hasBudget()) return;
    const rest = added().filter((each) => !some.map(spell).includes(spell(each)));
    if ((rest.length > 0 && (await isEnough(rest))) || some.length === 1) return;
    for (const part of split(some)) await drop(part);
  };
  // Where a rule and a file would each do, the rule is to stay.
  const all = added().sort((a, b) => Number(a.option === 'with') - Number(b.option === 'with'));
  for (const part of split(all)) await drop(part);
  return best;
}

function split(list: readonly Remedy[]): (readonly Remedy[])[] {
  const half = Math.ceil(list.length / 2);
  return list.length > ONE_BY_ONE ? [list.slice(0, half), list.slice(half)] : list.map((each) => [each]);
}
