import { encodeName } from '../core/names.js';
import { addPath } from '../plan/add.js';
import { place } from '../plan/place.js';
import { imageOf, type Plan, type Reason } from '../plan/plan.js';
import { resolve, resolveParents } from '../root/resolve.js';
import { newFile } from '../root/root.js';

/** Whether the image has something at this path already, from the user, a trace or the base. */
export function isTaken(plan: Plan, path: string): boolean {
  return resolveParents(plan.tree, path) !== undefined || resolve(imageOf(plan), path) !== undefined;
}

/** Writes a file, unless the plan has one there. It does replace the base's, which `content` should therefore extend. */
export function generate(plan: Plan, path: string, content: string | Buffer, reason: Reason): void {
  if (resolveParents(plan.tree, path)) return;
  place(plan, path, newFile(typeof content === 'string' ? encodeName(content) : content), reason);
}

/** Copies a file of the source if the image has none of that name. */
export function addUnlessTaken(plan: Plan, path: string, reason: Reason): void {
  if (!isTaken(plan, path) && resolve(plan.source, path)) addPath(plan, path, reason);
}
