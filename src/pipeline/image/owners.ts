import { BundleError } from '../../core/error.js';
import { flagFor } from '../../core/flag.js';
import type { Settings } from '../../image/settings.js';
import { amend } from '../../plan/place.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { TOP } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import type { Metadata } from '../../root/root.js';
import { findUser, type User } from '../../sandbox/user.js';
import type { Start } from '../finish.js';

/** Gives the user the volumes and the working folder that we made. One that was copied keeps its owner. */
export function giveFoldersToUser(plan: Plan, { volumes = [], workdir }: Settings, start: Start): void {
  const user = userOf(plan, start);
  if (!user) return;
  for (const spelled of [...volumes, ...(workdir && start.workdir ? [start.workdir] : [])]) {
    const path = resolveFolder(imageOf(plan), spelled);
    const folder = path && path !== TOP && plan.tree.lookup(path);
    if (!folder || (plan.base && resolveFolder(plan.base, path)) || isWritable(folder, user)) continue;
    const isMade = folder.implied || (folder.origin === undefined && folder.reason.kind !== 'added');
    if (isMade) amend(plan, path, { uid: user.uid, gid: user.gid });
  }
}

/** Says what would stop the image in production, once every owner and mode is final. */
export function hintAtUser(plan: Plan, { volumes = [], user: given }: Settings, start: Start): void {
  const user = userOf(plan, start);
  if (!user) return;
  const ids = `${user.uid}:${user.gid}`;
  if (given !== undefined && !/^\d+(:|$)/.test(given)) {
    plan.job.hint(`Kubernetes' runAsNonRoot refuses an image whose user is a name; for that, run it as ${ids}`);
  }
  for (const volume of volumes) {
    const folder = resolve(imageOf(plan), volume)?.node;
    if (!folder || isWritable(folder, user)) continue;
    const flag = flagFor(`--chown ${ids}`, volume);
    plan.job.hint(`${start.user} cannot write to the volume ${volume}; if it has to, add ${flag}`);
  }
}

/** Nothing for root, or for a name that the image lacks, of which the check of the image warns. */
function userOf(plan: Plan, start: Start): User | undefined {
  try {
    const user = findUser(imageOf(plan), start.user);
    return user.uid === 0 ? undefined : user;
  } catch (error) {
    if (error instanceof BundleError) return undefined;
    throw error;
  }
}

function isWritable({ mode, uid, gid }: Metadata, user: User): boolean {
  const bit = uid === user.uid ? 0o200 : [user.gid, ...user.groups].includes(gid) ? 0o020 : 0o002;
  return (mode & bit) !== 0;
}
