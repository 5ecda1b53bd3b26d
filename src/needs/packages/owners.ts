import type { Database } from '../../packages/database.js';
import type { Package, Taken } from '../../packages/package.js';
import type { ImagePath } from '../../root/paths.js';
import { everythingIn } from '../../root/walk.js';
import type { Context } from '../rule.js';

/** What the image holds of each package that gave a file. */
export type Holdings = Map<Package, (Taken & { readonly path: ImagePath })[]>;

export function holdingsOf(tree: Context['tree'], database: Database): Holdings {
  const entries = everythingIn(tree);
  const owners = database.ownersOf(entries.flatMap(({ node }) => (node.type === 'file' && node.origin) || []));
  const holdings: Holdings = new Map([...owners.values()].map(({ pkg }) => [pkg, []]));
  for (const { path, node } of entries) {
    // A link alone does not put its package in the image: it has nothing in it to be vulnerable.
    const owner = node.type !== 'directory' && node.origin && database.knownOwnerOf(node.origin);
    if (owner) holdings.get(owner.pkg)?.push({ listed: owner.listed, path });
  }
  return holdings;
}

/** Whether any package gave a file. By now one is usually known to have, which spares a search for them all. */
export function hasOwnedFile({ tree, database }: Context): boolean {
  const origins = everythingIn(tree).flatMap(({ node }) => (node.type === 'file' && node.origin) || []);
  return origins.some((origin) => database.knownOwnerOf(origin)) || database.ownersOf(origins).size > 0;
}
