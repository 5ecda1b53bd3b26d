import { place } from '../../plan/place.js';
import { imagePath } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { newDirectory } from '../../root/root.js';
import type { Rule } from '../context.js';

const TMP = imagePath('/tmp');

/** A folder that is there only because a file lies in it, or by `--mkdir`, has to be writable by everyone all the same. */
export const tmp: Rule = ({ plan }) => {
  const existing = plan.tree.lookup(TMP);
  if (plan.base && resolve(plan.base, TMP)) return;
  if (!existing) place(plan, TMP, newDirectory({ mode: 0o1777 }), { rule: 'tmp' });
  else if (existing.type === 'directory') plan.tree.set(TMP, { ...existing, mode: 0o1777, implied: false });
};
