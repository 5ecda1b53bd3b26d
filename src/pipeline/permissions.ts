import type { Settings } from '../image/settings.js';
import type { ContentOptions } from '../options/content.js';
import type { Plan } from '../plan/plan.js';
import type { Start } from './finish.js';

/** Sets the final owners and modes: first what follows from the image's user, then `--chown` and `--chmod`. */
export async function setPermissions(
  plan: Plan,
  { chown = [], chmod = [] }: ContentOptions,
  settings: Settings,
  start: Start,
): Promise<void> {
  const owners = start.user === undefined ? undefined : await import('./image/owners.js');
  owners?.giveFoldersToUser(plan, settings, start);
  if (chown.length + chmod.length > 0) (await import('../plan/permissions.js')).changePermissions(plan, chown, chmod);
  owners?.hintAtUser(plan, settings, start);
}
