import { listSome } from '../core/wording.js';
import { resolve } from '../root/resolve.js';
import { amend } from './place.js';
import type { Plan } from './plan.js';

/** A program built under /root is out of any other user's reach. Lets them pass through the folders on the way. */
export function openWayToPrograms(plan: Plan): void {
  const { job, tree, programs, objects } = plan;
  const opened = new Set<string>();
  for (const spelled of [...programs.map(({ path }) => path), ...objects.keys()]) {
    for (const { path } of resolve(tree, spelled)?.trail ?? []) {
      const folder = tree.lookup(path);
      if (folder?.type !== 'directory' || folder.mode & 0o001) continue;
      amend(plan, path, { mode: folder.mode | 0o011 });
      opened.add(path);
    }
  }
  if (opened.size > 0) job.note(`made ${listSome([...opened])} passable, or --user could not reach the program`);
}
