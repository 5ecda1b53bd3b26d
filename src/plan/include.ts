import { fromFolder, imagePath, nameOf, parentOf, TOP } from '../root/paths.js';
import { resolve, resolveParents, whyUnresolved } from '../root/resolve.js';
import { addTree } from './add.js';
import type { Plan } from './plan.js';
import { admitRepository, repositoryOf } from './secrets.js';

/** Adds what a path or glob of the source matches. */
export async function include(plan: Plan, pattern: string): Promise<void> {
  const { job, source, environment } = plan;
  const reason = { rule: '--include', detail: pattern, kind: 'requested' } as const;
  const absolute = (folder: string) => fromFolder(folder, pattern);

  const literal = absolute(environment.workingFolder);
  if (resolveParents(source, literal)) {
    await addTree(plan, literal, reason, { named: true });
    if (!resolve(source, literal)) job.warn(`--include ${pattern} leads nowhere: ${whyUnresolved(source, literal)}`);
    return;
  }

  const { glob, escapeGlob } = await import('../root/glob.js');
  const matches = await glob(job, source, imagePath(absolute(escapeGlob(environment.workingFolder))));
  if (matches.length === 0) job.warn(`--include ${pattern} matches nothing`);
  const matched = new Set(matches);
  for (const match of matches) {
    await job.checkpoint();
    // A folder comes whole, so what lies in one that matched is already there.
    let folder = parentOf(imagePath(match));
    while (folder !== TOP && !matched.has(folder)) folder = parentOf(folder);
    if (folder !== TOP) continue;
    // A pattern such as `**/config` would pick files out of a repository that it never mentions.
    const repository = repositoryOf(match);
    const isNamed = repository !== undefined && literal.split('/').includes(nameOf(repository));
    if (repository && repository !== match && !isNamed && !admitRepository(plan, repository)) continue;
    await addTree(plan, match, reason, { named: isNamed && repository === match });
  }
}
