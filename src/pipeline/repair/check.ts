import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { formatSize } from '../../core/size.js';
import { count, listSome } from '../../core/wording.js';
import { amend } from '../../plan/place.js';
import { entriesOf, type Plan, sizeOf } from '../../plan/plan.js';
import type { ImagePath } from '../../root/paths.js';
import { findStrace } from '../../trace/strace/tracer.js';
import type { PipelineSettings } from '../settings.js';
import { type Attempt, attemptOf, quietly, type Workshop } from './attempt.js';
import { type Bench, openBench } from './bench.js';
import { doubtfulMisses, isProgram, serverErrorOf } from './doubts.js';
import { cured, uncured } from './failure.js';
import { type Miss, remediesFor } from './misses.js';
import { describeCure, isBarred, newAmong, type Remedy, spell, withRemedies } from './remedy.js';
import { findCure, type Goal } from './search.js';

const passes: Goal = ({ failure }) => !failure;
const answersWell: Goal = (attempt) => passes(attempt) && !serverErrorOf(attempt);

/**
 * Tests what was built. If that fails it looks for a cure, which `--repair` applies and which is otherwise the error's
 * advice. Returns what is to be written.
 */
export async function checkResult<Built extends { readonly plan: Plan }>(
  shop: Workshop<Built>,
  built: Built,
  settings: PipelineSettings,
): Promise<Built> {
  const { job } = built.plan;
  const { repairs } = settings.test;
  const first = await firstAttempt(shop, built, settings);
  const bench = openBench(shop, built, settings, first);
  let best = first;
  if (first.failure) {
    job.note(`${first.failure.message}; looking for what would make it pass`);
    best = await findPass(bench, settings, first);
    if (best.failure) throw await uncured(first.failure, first, best, bench);
    if (best.remedies.length === 0) throw brokenByShrinking(first.failure, settings);
  }
  const mended = await mendDoubts(bench, settings, best, repairs);
  if (first.failure && (!repairs || best.remedies.some(isBarred))) {
    throw cured(first.failure, mended.remedies, growth(first.plan, mended.plan), repairs);
  }
  const isApplied = repairs && mended.remedies.length > 0 && !mended.remedies.some(isBarred);
  if (isApplied) best = mended;
  warnOfDoubts(job, settings, best, mended, bench);
  return best.remedies.length > 0 ? repair(shop, built, settings, best.remedies, bench) : built;
}

/** A pass is doubted by its trace, and a failure is cured by it. But no program is to fail for being traced. */
async function firstAttempt<Built extends { readonly plan: Plan }>(
  shop: Workshop<Built>,
  built: Built,
  { test }: PipelineSettings,
): Promise<Attempt> {
  const { job } = built.plan;
  const isTraced = test.isAsked && !(await obstacleToTracing(job));
  const first = await attemptOf(shop, built, { isTraced });
  const obstacle = !isTraced && (first.failure || test.repairs) ? await obstacleToTracing(job) : undefined;
  if (obstacle) job.hint(`with strace, a test shows the files that it missed (${obstacle.message})`);
  if (obstacle || !first.failure) return first;

  const second = await quietly(job, (quiet) =>
    attemptOf(shop, { ...built, plan: { ...built.plan, job: quiet } }, { isTraced: !isTraced }),
  );
  if (!second || (!isTraced && !second.failure)) return first;
  if (!second.failure) job.note('the test passed when it was run again, without strace');
  const [traced, plain] = isTraced ? [first, second] : [second, first];
  return { ...(plain.failure ? traced : plain), plan: built.plan, failure: plain.failure };
}

function obstacleToTracing(job: Job): Promise<BundleError | undefined> {
  return findStrace(job).then(
    () => undefined,
    (error) => (error instanceof BundleError ? error : Promise.reject(error)),
  );
}

async function findPass(bench: Bench, settings: PipelineSettings, first: Attempt): Promise<Attempt> {
  const unshrunk = isShrunk(settings) ? await bench.run([]) : undefined;
  return findCure(bench, settings, unshrunk ?? first, passes);
}

/** A server's error is searched out like a failure. What was missed is added only to repair it. */
async function mendDoubts(
  bench: Bench,
  settings: PipelineSettings,
  start: Attempt,
  repairs: boolean,
): Promise<Attempt> {
  let best = start;
  if (!answersWell(best)) {
    const found = await findCure(bench, settings, best, answersWell);
    if (answersWell(found)) best = found;
  }
  const allowedFor = (misses: readonly Miss[]) =>
    newAmong(
      misses
        .map((miss) => remediesFor(best.plan, settings, miss))
        .filter((each) => !each.some(isBarred))
        .flat(),
      best.remedies,
    );
  // Many programs ask whether a command is there, and never run it. A run that has it will tell.
  const commands = allowedFor(doubtfulMisses(best, bench.passes).filter(isProgram));
  if (commands.length > 0 && bench.hasBudget()) await bench.run([...best.remedies, ...commands]);

  while (repairs && bench.hasBudget()) {
    const fresh = allowedFor(doubtfulMisses(best, bench.passes));
    const tried = fresh.length > 0 ? await bench.run([...best.remedies, ...fresh]) : undefined;
    const goal = answersWell(best) ? answersWell : passes;
    // What it has found may need more in turn.
    const next = tried && (goal(tried) ? tried : await findCure(bench, settings, tried, goal));
    if (!next || !goal(next) || next.remedies.some(isBarred)) break;
    best = next;
  }
  return best;
}

/** `mended` is the attempt that does better than the `kept` one, if any does. */
function warnOfDoubts(job: Job, settings: PipelineSettings, kept: Attempt, mended: Attempt, bench: Bench): void {
  const error = serverErrorOf(kept);
  if (error) {
    const cure = newAmong(mended.remedies, kept.remedies);
    const advice = answersWell(mended)
      ? `to mend that, at ${growth(kept.plan, mended.plan)} more, ${describeCure(cure)}`
      : 'no file of the source was found to mend that';
    job.warn(`the test passed, but GET / got ${error.result}; ${advice}`);
    if (answersWell(mended)) return;
  }
  const misses = doubtfulMisses(kept, bench.passes);
  const cure = newAmong(misses.flatMap((miss) => remediesFor(kept.plan, settings, miss)));
  if (misses.length === 0) return;
  const paths = listSome(misses.map(({ path }) => path));
  job.warn(
    `the test passed, but it looked in vain for ${paths}, which the source has; if that matters, ${describeCure(cure)}`,
  );
}

async function repair<Built extends { readonly plan: Plan }>(
  shop: Workshop<Built>,
  { plan: before }: Built,
  settings: PipelineSettings,
  cure: readonly Remedy[],
  { runs }: Bench,
): Promise<Built> {
  const { job } = before;
  const built = await shop.build(job, withRemedies(settings, cure));
  const { plan } = built;
  await shop.test(built, { runs: [] });
  for (const { path, node } of entriesOf(plan).filter(({ path }) => !before.tree.lookup(path))) {
    const { rule, detail, by, kind } = node.reason;
    // A list in braces can be long, and the file's own path says which of them it is.
    const flag = [rule, detail?.replace(/\{.*\}$/, '{…}')].filter(Boolean).join(' ');
    amend(plan, path, { reason: { rule: 'test', ruleId: '--repair', detail: flag, by, kind } });
  }
  const summary = `repaired in ${count(runs + 1, 'run')}, at ${growth(before, plan)} more`;
  job.hint(`${summary}; to get the same without --repair, add ${cure.map(spell).join(' ')}`);
  return built;
}

function isShrunk({ shrink: { strip, compress, compressLibs } }: PipelineSettings): boolean {
  return Boolean(strip || compress || compressLibs);
}

function brokenByShrinking({ message, details }: BundleError, { shrink }: PipelineSettings): BundleError {
  const flags = [
    shrink.strip ? '--strip' : [],
    shrink.compress ? '--compress' : [],
    shrink.compressLibs ? '--compress-libs' : [],
  ];
  return new BundleError('TEST_FAILED', message, {
    details,
    hint: `the test passes without ${flags.flat().join(' and ')}`,
  });
}

/** Attempts are not packed, so the size is that of the new files and not the difference of the totals. */
function growth(before: Plan, after: Plan): string {
  const { tree } = after;
  const isNew = (path: ImagePath) => tree.lookup(path)?.type !== 'file' || !before.tree.lookup(path);
  return formatSize(
    sizeOf({ lookup: (path) => (isNew(path) ? tree.lookup(path) : undefined), list: (path) => tree.list(path) }),
  );
}
