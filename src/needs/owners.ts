import type { Database } from '../packages/database.js';
import type { Package, Taken } from '../packages/package.js';
import { entriesOf, type Plan } from '../plan/plan.js';
import { extended } from '../root/root.js';

/** Sets `package` on every entry that one owns, and returns what was taken from each package that gave a file. */
export function assignOwners(plan: Plan, database: Database): Map<Package, Taken[]> {
  const entries = entriesOf(plan).flatMap(({ path, node }) =>
    node.origin && node.type !== 'directory' ? { path, node, origin: node.origin } : [],
  );
  const files = entries.filter(({ node }) => node.type === 'file');
  const owners = database.ownersOf(files.map(({ origin }) => origin));
  const taken = new Map([...owners.values()].map(({ pkg }) => [pkg, [] as Taken[]]));

  for (const { path, node, origin } of entries) {
    // A link alone does not put its package in the image: it has nothing in it to be vulnerable.
    const owner = owners.get(origin) ?? database.knownOwnerOf(origin);
    if (!owner || !taken.has(owner.pkg)) continue;
    if (node.package === undefined) plan.tree.set(path, extended(node, { package: owner.pkg.name }));
    taken.get(owner.pkg)?.push({ listed: owner.listed, path });
  }
  return taken;
}

/** Whether any package gave a file. By now one is usually known to have, which spares a search for them all. */
export function hasOwnedFile(plan: Plan, database: Database): boolean {
  const origins = entriesOf(plan).flatMap(({ node }) => (node.type === 'file' && node.origin) || []);
  return origins.some((origin) => database.knownOwnerOf(origin)) || database.ownersOf(origins).size > 0;
}
