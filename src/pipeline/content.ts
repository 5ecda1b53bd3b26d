import type { Job } from '../core/job.js';
import type { ContentOptions } from '../options/content.js';
import { place } from '../plan/place.js';
import { createPlan, type Plan, type SourceSettings } from '../plan/plan.js';
import { newDirectory } from '../root/root.js';

/** An empty plan that obeys `--exclude` and the secrets guard. */
export async function startPlan(
  job: Job,
  settings: SourceSettings,
  { exclude = [], allowSensitive, allowSensitivePath = [], chown = [], chmod = [] }: ContentOptions,
): Promise<Plan> {
  if (chown.length + chmod.length > 0) (await import('../plan/permissions.js')).checkPermissions(chown, chmod);
  const exclusions =
    exclude.length > 0 && (await import('../plan/exclude.js')).compileExclusions(settings.environment.root, exclude);
  const isSensitiveAllowed =
    allowSensitivePath.length > 0
      ? (await import('../plan/exclude.js')).compileExceptions(settings.environment, allowSensitivePath)
      : undefined;
  return createPlan(job, {
    ...settings,
    ...exclusions,
    isSensitiveAllowed,
    ...(allowSensitive && { sensitive: 'allow' }),
  });
}

/** `--add`, `--include` and `--mkdir`. What is added comes first, so that it wins over the source's own files. */
export async function addContent(plan: Plan, options: ContentOptions): Promise<void> {
  const { add = [], include: patterns = [], mkdir = [] } = options;
  if (add.length > 0) await (await import('../plan/graft.js')).addGrafts(plan, add, options.addLinks);
  for (const pattern of patterns) await (await import('../plan/include.js')).include(plan, pattern);
  for (const path of mkdir) {
    place(plan, path, newDirectory(), { rule: '--mkdir' });
  }
}

/** The libraries that `LD_PRELOAD` names in the image's own environment. The builder's is no concern of the image. */
export async function addPreloads(plan: Plan, env: readonly string[] = []): Promise<void> {
  const list = env.findLast((each) => each.startsWith('LD_PRELOAD='))?.slice('LD_PRELOAD='.length);
  if (list) (await import('../plan/preload.js')).addPreloaded(plan, list, 'LD_PRELOAD');
}
