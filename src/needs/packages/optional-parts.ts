import { formatSize } from '../../core/size.js';
import type { BundledObject } from '../../plan/plan.js';
import { nameOf } from '../../root/paths.js';
import { everythingIn } from '../../root/walk.js';
import { librariesOf } from '../evidence/objects.js';
import type { Context, ImageRule } from '../rule.js';
import { frontData } from './fronts.js';
import { ownData } from './own-data.js';

/** A smaller saving is not worth a hint. */
const MIN_OPTIONAL_BYTES = 25_000_000;
/** PostgreSQL's JIT is the only reader of its bitcode. */
const COMPANIONS: Readonly<Record<string, string>> = { 'llvmjit.so': 'bitcode' };

/** Names the plug-in that weighs most with the libraries that only it links to, such as a JIT. It stays in the image. */
export const optionalParts: ImageRule = {
  id: 'packages/optional-parts',
  switch: 'data',
  *find(objects, context) {
    if (objects.reduce((sum, { node }) => sum + node.size, 0) < MIN_OPTIONAL_BYTES) return;
    const isLoaded = (object: BundledObject) =>
      object.role === 'plugin' &&
      [ownData.id, frontData.id].includes(context.tree.lookup(object.path)?.reason.ruleId ?? '');
    const [heaviest] = [...exclusiveSizes(context, objects)]
      .filter(([object, size]) => isLoaded(object) && size - object.node.size >= MIN_OPTIONAL_BYTES)
      .sort(([, a], [, b]) => b - a);
    if (!heaviest) return;
    const [{ path }, size] = heaviest;
    const companion = COMPANIONS[nameOf(path)];
    const more = companion ? everythingIn(context.tree).filter((each) => each.path.includes(`/${companion}/`)) : [];
    const total = more.reduce((sum, { node }) => sum + (node.type === 'file' ? node.size : 0), size);
    const globs = [`*/${nameOf(path).replace(/\.so$/, '*')}`, ...(more.length > 0 ? [`*/${companion}`] : [])];
    const flags = globs.map((glob) => `--exclude '${glob}'`).join(' ');
    yield {
      hint: `the plug-in ${nameOf(path)} brings ${formatSize(total)} that nothing else needs: to do without it, add ${flags}`,
    };
  },
};

/** For each program and plug-in, its size with that of the libraries that no other one links to. */
function exclusiveSizes(context: Context, objects: readonly BundledObject[]): Map<BundledObject, number> {
  /** Null for a library with several users. */
  const users = new Map<BundledObject, BundledObject | null>();
  const claim = (object: BundledObject, user: BundledObject) => {
    if (users.get(object) === user || users.get(object) === null) return;
    users.set(object, users.has(object) ? null : user);
    for (const library of librariesOf(context, object)) claim(library, user);
  };
  for (const object of objects) if (object.role !== 'library') claim(object, object);
  const sizes = new Map<BundledObject, number>();
  for (const [{ node }, user] of users) if (user) sizes.set(user, (sizes.get(user) ?? 0) + node.size);
  return sizes;
}
