import { createHash } from 'node:crypto';
import type { Job } from '../../core/job.js';
import { listSome } from '../../core/wording.js';
import { entriesOf, type Plan } from '../../plan/plan.js';
import { readHead } from '../../root/read.js';
import type { PipelineSettings } from '../settings.js';
import { type Attempt, attemptOf, quietly, type Workshop } from './attempt.js';
import { sourceFiles } from './in-source.js';
import { lackedNothing } from './misses.js';
import { describeCure, newAmong, type Remedy, spell, withRemedies } from './remedy.js';

/** Makes attempts, within a budget. Each is a job of its own, which says nothing and leaves nothing behind. */
export interface Bench {
  /** Nothing if the image cannot be made that way. The same remedies are not run twice. */
  run(remedies: readonly Remedy[]): Promise<Attempt | undefined>;
  canPlan(remedies: readonly Remedy[]): Promise<boolean>;
  /** With all of the source in the sandbox, unless that is dearer than the `last` attempt gives cause for. */
  runInSource(last: Attempt): Promise<Attempt | undefined>;
  hasBudget(): boolean;
  readonly runs: number;
  /** The attempts that have passed. */
  readonly passes: readonly Attempt[];
}

const BUDGET = { runs: 40, seconds: 300, timeouts: 5 };
/** For cutting a late cure down and testing the repair, or for the run in the source. */
const RESERVED_RUNS = 2;
/** Enough to tell two of our own passwd files or loader caches apart. */
const GENERATED_BYTES = 65_536;
/** Once a run has hung or passed, none is waited for longer than this, or than so many times the slowest that ended. */
const PATIENCE = { seconds: 15, times: 3 };

export function openBench<Built extends { readonly plan: Plan }>(
  shop: Workshop<Built>,
  built: Built,
  settings: PipelineSettings,
  first: Attempt,
): Bench {
  const { job } = built.plan;
  const last = first.runs.at(-1);
  const isTraced = last?.trace !== undefined;
  const deadline = performance.now() + 1000 * Math.max(BUDGET.seconds, BUDGET.timeouts * (last?.exercise.timeout ?? 0));
  // Packing takes long, and brings no file.
  const build = (quiet: Job, remedies: readonly Remedy[]) =>
    shop.build(quiet, { ...withRemedies(settings, remedies), shrink: { upx: settings.shrink.upx } });
  const attempts = new Map<string, Attempt | undefined>();
  // Other flags may give the same files, as when a library comes with the program that links to it.
  const byContents = new Map([[contentsOf(first.plan), first]]);
  const how = () => ({ isTraced, seconds: patienceAfter([...byContents.values()]) });
  let inSource: Promise<Attempt | undefined> | undefined;
  let previous: readonly Remedy[] = [];
  let runs = 0;
  const announce = (what: string) => job.note(`run ${++runs} of at most ${BUDGET.runs}: ${what}`);

  return {
    async run(remedies) {
      const key = remedies.map(spell).sort().join(' ');
      if (attempts.has(key)) return attempts.get(key);
      job.info(`trying: ${describeCure(remedies)}`);
      const attempt = await quietly(job, async (quiet) => {
        const changed = await build(quiet, remedies);
        const contents = contentsOf(changed.plan);
        const same = byContents.get(contents);
        if (same) return { ...same, remedies, plan: changed.plan };
        announce(describeChange(previous, remedies));
        const made = await attemptOf(shop, changed, how(), remedies);
        byContents.set(contents, made);
        return made;
      });
      job.info(!attempt ? 'that cannot be bundled' : (attempt.failure?.message ?? 'the test passes that way'));
      attempts.set(key, attempt);
      if (attempt && (!attempt.failure || remedies.length > previous.length)) previous = remedies;
      return attempt;
    },
    canPlan: async (remedies) => (await quietly(job, (quiet) => build(quiet, remedies))) !== undefined,
    runInSource(last) {
      inSource ??= quietly(job, async (quiet) => {
        const plan = { ...built.plan, job: quiet };
        const files = await sourceFiles(plan, lackedNothing(last) ? 'toConfirm' : 'toSearch', announce);
        return files && attemptOf(shop, { ...built, plan }, { ...how(), files });
      });
      return inSource;
    },
    hasBudget: () => runs < BUDGET.runs - RESERVED_RUNS && performance.now() < deadline,
    get passes() {
      return [...byContents.values()].filter(({ failure }) => !failure);
    },
    get runs() {
      return runs;
    },
  };
}

/** A program that lacks a file may well spin or wait for ever, as .NET's runtime does under strace. */
export function patienceAfter(attempts: readonly Attempt[]): number | undefined {
  const ended = attempts.filter(({ runs }) => !runs.some(({ overdue }) => overdue));
  if (ended.length === attempts.length && ended.every(({ failure }) => failure)) return undefined;
  return Math.max(PATIENCE.seconds, ...ended.map(({ seconds }) => Math.ceil(PATIENCE.times * seconds)));
}

function contentsOf(plan: Plan): string {
  const hash = createHash('sha256');
  for (const { path, node } of entriesOf(plan)) {
    hash.update(`${path}\0${node.type === 'file' ? node.size : node.type} ${node.mode} ${node.uid} ${node.gid}\0`);
    if (node.type === 'file' && !node.origin) hash.update(readHead(node, GENERATED_BYTES));
  }
  return hash.digest('hex');
}

function describeChange(before: readonly Remedy[], after: readonly Remedy[]): string {
  const [more, less] = [newAmong(after, before), newAmong(before, after)];
  const name = (some: readonly Remedy[]) => listSome([...new Set(some.map(({ evidence }) => evidence))], 2);
  if (more.length > 0) return less.length > 0 ? 'with only what it used' : `with ${name(more)}`;
  return less.length > 0 ? `without ${name(less)}` : 'the same again';
}
