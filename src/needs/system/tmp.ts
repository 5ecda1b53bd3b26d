import { resolve } from '../../root/resolve.js';
import type { ImageRule } from '../rule.js';

/** A /tmp that is there only because a file lies in it, or by `--mkdir`, has to be writable by everyone all the same. */
export const tmp: ImageRule = {
  id: 'system/tmp',
  switch: 'tmp',
  find: (_, { base }) =>
    base && resolve(base, '/tmp') ? [] : [{ folder: '/tmp', metadata: { mode: 0o1777 }, confidence: 'declared' }],
};
