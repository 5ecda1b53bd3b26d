import { readCapabilities } from '../host/capabilities.js';
import { howToInstall } from '../host/helpers.js';
import { amend } from './place.js';
import { entriesOf, type Plan } from './plan.js';

/** Records the file capabilities of the programs in the plan. On anything else they have no effect. */
export async function noteCapabilities(plan: Plan): Promise<void> {
  const programs = entriesOf(plan).flatMap(({ path, node }) => {
    const role = (plan.objects.get(node.origin ?? path) ?? plan.objects.get(path))?.role;
    return role === 'program' && node.type === 'file' && 'path' in node.content
      ? { path, stored: node.content.path }
      : [];
  });
  if (programs.length === 0) return;
  const found = await readCapabilities(programs.map(({ stored }) => stored));
  if (!found) plan.job.note(`file capabilities, if any, are not kept without getcap; ${howToInstall('getcap')}`);
  for (const { path, stored } of programs) {
    const capabilities = found?.get(stored);
    if (capabilities) amend(plan, path, { capabilities });
  }
}
