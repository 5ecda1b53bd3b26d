import { listSome } from '../../core/wording.js';
import { licenseFilesOf } from '../../packages/licenses.js';
import type { Package } from '../../packages/package.js';
import { addPath } from '../../plan/add.js';
import type { Context } from '../context.js';
import { assignOwners } from '../owners.js';

/** A licence text may be another package's file, which then has a licence of its own to add. */
export function addLicenses({ plan, database }: Context): void {
  const done = new Set<Package>();
  const lacking: string[] = [];
  for (let before = -1; done.size > before; ) {
    before = done.size;
    for (const pkg of assignOwners(plan, database).keys()) {
      if (done.has(pkg)) continue;
      done.add(pkg);
      const files = licenseFilesOf(plan.source, pkg);
      for (const path of files) addPath(plan, path, { rule: 'licenses', detail: pkg.name });
      if (files.length === 0) lacking.push(pkg.name);
    }
  }
  if (lacking.length > 0) plan.job.warn(`the source has no licence text for ${listSome(lacking.sort())}`);
  if (done.size === 0) plan.job.warn('--with licenses adds nothing, since no package owns any of the files');
}
