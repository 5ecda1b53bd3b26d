import { BundleError } from '../core/error.js';
import { formatSize, parseSize } from '../core/size.js';
import type { OutputOptions } from '../options/output.js';
import { describeReason, entriesOf, type Plan, sizeOf } from '../plan/plan.js';

const LARGEST_SHOWN = 5;

export function checkSize(plan: Plan, maxSize: OutputOptions['maxSize']): void {
  const limit = typeof maxSize === 'string' ? parseSize(maxSize) : maxSize;
  if (limit === undefined) return;
  const size = sizeOf(plan.tree);
  if (size <= limit) return;
  const largest = entriesOf(plan)
    .flatMap(({ path, node }) => (node.type === 'file' ? { path, ...node } : []))
    .sort((a, b) => b.size - a.size)
    .slice(0, LARGEST_SHOWN);
  const message = `the result is ${formatSize(size)}, which is ${formatSize(size - limit)} over --max-size ${maxSize}`;
  throw new BundleError('SIZE_EXCEEDED', message, {
    details: largest.map(
      (each) => `${formatSize(each.size).padStart(7)}  ${each.path} (${describeReason(each.reason)})`,
    ),
    hint: '--dry-run lists every file with its reason; --exclude, --without, --strip and --compress make it smaller',
  });
}
