import { resolveFile } from '../root/resolve.js';
import { addLibrary, addPath } from './add.js';
import type { Plan } from './plan.js';

/** Adds the libraries in `list`, which the image's loader is told to load into every program. `source` says by what. */
export function addPreloaded(plan: Plan, list: string, source: string): void {
  const reason = { rule: 'preload', detail: source };
  const program = [...plan.objects.values()].find(({ role, map }) => role === 'program' && map.loader);
  if (!program) return;
  for (const name of list.split(/[\s:]+/).filter(Boolean)) {
    const expanded = program.map.loader?.expand(name, program.loaded) ?? name;
    const isThere = resolveFile(plan.tree, expanded) !== undefined;
    const added =
      isThere || (name.includes('/') ? addPath(plan, expanded, reason) : addLibrary(plan, name, program, reason));
    if (!added) plan.job.info(`${source} names ${name}, which the source does not have`);
  }
}
