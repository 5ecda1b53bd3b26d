import { BundleError } from '../../core/error.js';
import { count, listSome } from '../../core/wording.js';
import { labelled } from '../../sandbox/excerpt.js';
import type { Attempt } from './attempt.js';
import type { Bench } from './bench.js';
import { isSecret, lackedNothing, missesAmong } from './misses.js';
import { describeCure, isBarred, type Remedy, spell } from './remedy.js';

// A failed test's error, with what the search has found out.

const SHOWN = 8;
/** What only real mounts provide. */
const KERNEL_FILE = /^\/(proc\/|dev\/(pt[sm]|tty))/;

export function cured(failure: BundleError, cure: readonly Remedy[], size: string, repairs: boolean): BundleError {
  const lines = cure.map((each) => `${each.evidence} (${isBarred(each) ? `drop its --${each.option}` : brief(each)})`);
  const more = lines.length > SHOWN ? [`and ${lines.length - SHOWN} more`] : [];
  const limit = repairs ? '--repair does not go against your flags; ' : '';
  return new BundleError('TEST_FAILED', failure.message, {
    details: [...failure.details, ...labelled('missing', [...lines.slice(0, SHOWN), ...more])],
    hint: `${limit}the test passes, at ${size} more, if you ${describeCure(cure)}`,
  });
}

export async function uncured(failure: BundleError, first: Attempt, last: Attempt, bench: Bench): Promise<BundleError> {
  const isSpent = !bench.hasBudget();
  const inSource = await bench.runInSource(last);
  const verdict = !inSource
    ? lackedNothing(last)
      ? 'the run lacked no file that the source has, so the same command should also fail on the source'
      : 'it could not be tried on the source: no overlay can be mounted, and a copy is too large or unreadable'
    : inSource.failure
      ? 'the same command also fails on the source'
      : 'the same command passes on the source';
  const secrets = missesAmong(last.plan, last.trace.missing).filter((miss) => isSecret(last.plan, miss));
  const standIns = last.runs.some(({ hasStandIns }) => hasStandIns)
    ? [...last.trace.missing].filter((path) => KERNEL_FILE.test(path))
    : [];
  const said = (attempt: Attempt) => attempt.runs.at(-1)?.stderr.trim().split('\n').at(-1) ?? '';
  const details = [
    ...failure.details,
    ...labelled('tried', last.remedies.length > 0 ? [listSome(last.remedies.map(({ evidence }) => evidence))] : []),
    ...labelled('then', said(last) && said(last) !== said(first) ? [said(last).slice(0, 300)] : []),
    ...labelled(
      'withheld',
      secrets.slice(0, SHOWN).map(({ path }) => `${path}, which holds credentials`),
    ),
    ...labelled(
      'sandbox',
      standIns.length > 0 ? [`only stand-ins can be had here, and they lack ${listSome(standIns.reverse())}`] : [],
    ),
  ];
  const next =
    secrets.length > 0 && !inSource?.failure
      ? 'mount credentials at run time, or let them in with --allow-sensitive-path'
      : inSource && !inSource.failure && !first.plan.traced
        ? '--dynamic may find what it needs'
        : failure.hint;
  const search = `no cure was found${isSpent ? ` within the budget, after ${count(bench.runs, 'run')}` : ''}`;
  return new BundleError('TEST_FAILED', failure.message, {
    details,
    hint: [`${search}, and ${verdict}`, next ?? []].flat().join('; '),
  });
}

/** The whole flag is in the hint. */
function brief(remedy: Remedy): string {
  return remedy.value.includes('{') ? '--include' : spell(remedy);
}
