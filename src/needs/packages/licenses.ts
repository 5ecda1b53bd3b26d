import { listSome } from '../../core/wording.js';
import { licenseFilesOf } from '../../packages/licenses.js';
import type { Package } from '../../packages/package.js';
import type { ImageRule } from '../rule.js';
import { holdingsOf } from './owners.js';

/** A licence text may be another package's file, which then has a licence of its own to add. */
export const licenses: ImageRule = {
  id: 'packages/licenses',
  switch: 'licenses',
  *find(_, { source, tree, database, switches }) {
    if (switches.licenses !== 'on') return;
    const done = new Set<Package>();
    const lacking: string[] = [];
    for (let before = -1; done.size > before; ) {
      before = done.size;
      for (const pkg of [...holdingsOf(tree, database).keys()].filter((each) => !done.has(each))) {
        done.add(pkg);
        const files = licenseFilesOf(source, pkg);
        yield { files, confidence: 'declared', evidence: pkg.name };
        if (files.length === 0) lacking.push(pkg.name);
      }
    }
    if (lacking.length > 0) yield { warning: `the source has no licence text for ${listSome(lacking.sort())}` };
    if (done.size === 0) yield { warning: '--with licenses adds nothing, since no package owns any of the files' };
  },
};
