import { flagFor } from '../../core/flag.js';
import { formatSize } from '../../core/size.js';
import { listSome } from '../../core/wording.js';
import { type Plan, sizeOf } from '../../plan/plan.js';
import type { Located } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { ancestryOf, BARE_CLOSURE, causeOf, filesOf, ownReasonOf } from '../causes.js';
import { largestRemoved } from '../removed.js';
import type { Report } from '../report.js';
import type { AbsentList } from './data.js';
import { formatPage } from './page.js';

const MOST_REMOVED = 100;

/** The page for a finished plan. `original` is the image that it replaces. */
export function formatPlanPage(plan: Plan, report: Report, original?: { name?: string; root: Root }): string {
  const { askerOf, headOf } = ancestryOf(plan);
  const entries = filesOf(plan);
  const indexes = new Map(entries.map(({ path }, index) => [path, index]));
  const switches = new Map<string, string>();
  const files = entries.map((file) => {
    const indexOf = (other?: Located) => (other && other.path !== file.path ? indexes.get(other.path) : undefined);
    const head = headOf(file);
    const cause = causeOf(head);
    const { ruleId, rule } = head.node.reason;
    if (ruleId !== undefined) switches.set(cause, `--without ${rule}`);
    const { path, size, node } = file;
    return {
      path,
      size,
      package: node.package,
      reason: ownReasonOf(file),
      by: indexOf(askerOf(file)),
      head: indexOf(head),
      cause,
    };
  });
  return formatPage({
    title: original?.name ?? (plan.programs.map(({ path }) => path).join(', ') || 'bundle'),
    facts: [report.platform ?? [], original ? `${formatSize(sizeOf(original.root))} before` : []].flat(),
    files,
    switches: [...switches],
    canExclude: true,
    requiredCause: BARE_CLOSURE,
    warnings: report.warnings,
    hints: report.hints,
    absent: [skippedIn(report), original ? removedFrom(original.root, plan) : []].flat(),
  });
}

function skippedIn({ skipped }: Report): AbsentList {
  return {
    heading: 'Skipped',
    explanation: 'The program may need these, but the evidence is too weak for their size.',
    rows: skipped.map(({ paths, size, reason, flag }) => ({ path: listSome(paths), size, why: reason, flag })),
  };
}

function removedFrom(original: Root, plan: Plan): AbsentList {
  const removed = largestRemoved(original, plan.tree, MOST_REMOVED);
  return {
    heading: 'Removed',
    explanation: 'The largest files and folders that the original image had and this one does not.',
    rows: removed.map(({ path, size }) => ({ path, size, flag: flagFor('--include-path', path) })),
  };
}
