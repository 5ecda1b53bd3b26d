import { type ImagePath, TOP } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import { Tree } from '../root/tree.js';
import { walk } from '../root/walk.js';
import type { Entry, Plan } from './plan.js';

/** A plan to try additions on. It starts as `plan` is, leaves that alone, and says nothing to the user. */
export function draftOf(plan: Plan): Plan & { readonly tree: DraftTree } {
  const quiet = () => {};
  return {
    ...plan,
    job: { ...plan.job, warn: quiet, hint: quiet, note: quiet, info: quiet },
    tree: new DraftTree(plan.tree),
    objects: new Map(plan.objects),
    implied: { env: new Map(), path: new Set() },
    searches: [],
    unresolved: [],
    skipped: [],
  };
}

/** Holds only what is added, so that making one costs nothing. */
class DraftTree extends Tree<Entry> {
  addedBytes = 0;

  constructor(readonly below: Plan['tree']) {
    super(below.lookup(TOP) as Entry);
  }

  override lookup(path: ImagePath): Entry | undefined {
    return super.lookup(path) ?? this.below.lookup(path);
  }

  override list(path: ImagePath): string[] {
    return [...new Set([...super.list(path), ...this.below.list(path)])].sort();
  }

  override entries(): Located<Entry>[] {
    return [...walk(this)];
  }

  override set(path: ImagePath, entry: Entry): void {
    if (entry.type === 'file' && !this.lookup(path)) this.addedBytes += entry.size;
    super.set(path, entry);
  }
}
