import { formatSize } from '../core/size.js';
import { isStarted } from '../needs/application/roles.js';
import { describeReason, type Entry, entriesOf, type Plan, sizeOf } from '../plan/plan.js';
import type { Located } from '../root/resolve.js';
import { hardLinkKey } from '../root/root.js';

/** The cause of an input or a program that the command leads to, and of all that the kernel and the loader open for it. */
export const BARE_CLOSURE = 'the program and its libraries';
/** A bundle is much larger than its bare closure from this many times the size, and this many bytes more. */
const MUCH_LARGER = { times: 2, bytes: 10_000_000 };
const CAUSES_NAMED = 3;

/** Follows entries back through the files that asked for them. */
export interface Ancestry {
  /** The entry that asked for this one, if the image has it. */
  askerOf(entry: Located<Entry>): Located<Entry> | undefined;
  /** The entry, the one that asked for it, and so on back to an input, a flag or a rule that needed no file. */
  chainOf(entry: Located<Entry>): Located<Entry>[];
  /** For a library, the program or plug-in that it is there for. Anything else stands for itself. */
  headOf(entry: Located<Entry>): Located<Entry>;
}

export function ancestryOf(plan: Plan): Ancestry {
  // A reason names a file by its path in the source, and --install-to or a base image may have moved it since.
  const moved = new Map(
    entriesOf(plan).flatMap((each) =>
      each.node.origin && each.node.origin !== each.path ? [[each.node.origin, each]] : [],
    ),
  );
  const askerOf = ({ node: { reason } }: Located<Entry>) => {
    const node = reason.by && plan.tree.lookup(reason.by);
    return reason.by && (node ? { path: reason.by, node } : moved.get(reason.by));
  };
  const chainOf = (entry: Located<Entry>) => {
    const chain = new Map<string, Located<Entry>>();
    for (let at: Located<Entry> | undefined = entry; at && !chain.has(at.path); at = askerOf(at))
      chain.set(at.path, at);
    return [...chain.values()];
  };
  const isLinked = ({ node }: Located<Entry>) => node.reason.kind === 'linked';
  const headOf = (entry: Located<Entry>) =>
    (isLinked(entry) && chainOf(entry).find((each) => !isLinked(each))) || entry;
  return { askerOf, chainOf, headOf };
}

/** An entry's reason, without the file that asked for it. */
export function ownReasonOf({ node }: Located<Entry>): string {
  return describeReason({ ...node.reason, by: undefined });
}

/** What to call all that came with `head`. */
export function causeOf(head: Located<Entry>): string {
  const { reason } = head.node;
  return isStarted(reason) || reason.kind === 'installed' || reason.kind === 'linked'
    ? BARE_CLOSURE
    : ownReasonOf(head);
}

/** The plan's files, each with the bytes that it adds: of several hard links, only the first has any. */
export function filesOf(plan: Plan): (Located<Entry> & { readonly size: number })[] {
  const seen = new Set<string>();
  return entriesOf(plan).flatMap(({ path, node }) => {
    if (node.type !== 'file') return [];
    const key = hardLinkKey(node) ?? path;
    const size = seen.has(key) ? 0 : node.size;
    seen.add(key);
    return { path, node, size };
  });
}

/** Names the largest causes, if the bundle is much larger than its inputs with their libraries. */
export function noteLargestCauses(plan: Plan): void {
  const total = sizeOf(plan.tree);
  if (total < MUCH_LARGER.bytes || plan.programs.length === 0) return;
  const { headOf } = ancestryOf(plan);
  const sizes = new Map<string, number>();
  for (const file of filesOf(plan)) {
    const cause = causeOf(headOf(file));
    sizes.set(cause, (sizes.get(cause) ?? 0) + file.size);
  }
  const bare = sizes.get(BARE_CLOSURE) ?? 0;
  if (total < bare * MUCH_LARGER.times || total - bare < MUCH_LARGER.bytes) return;
  sizes.delete(BARE_CLOSURE);
  const largest = [...sizes]
    .sort(([, a], [, b]) => b - a)
    .slice(0, CAUSES_NAMED)
    .filter(([, size], rank) => rank === 0 || size > total / 100)
    .map(([cause, size]) => `${formatSize(size)} for "${cause}"`);
  plan.job.note(
    `${BARE_CLOSURE} are ${formatSize(bare)}; the largest additions are ${largest.join(', ')}; --html FILE shows all`,
  );
}
