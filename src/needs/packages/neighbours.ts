import type { Package } from '../../packages/package.js';
import { childOf, type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { isCalledAfter } from '../evidence/naming.js';
import { mentions } from '../evidence/strings.js';
import { isPublicLibrary, isRuntimeFile, switchFor, unitOf } from '../layout.js';
import type { Context, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { buildsOn, frontsOf, isKin } from './kin.js';
import { hasCompiledCommands, isForDevelopers } from './kinds.js';

// Several packages may put files in one folder. Some do so for the program's sake, and some for their own.

/** What is in these folders for another program's sake: the server's half of /etc/ssh, for the client. */
export function strangersIn(
  context: Context,
  target: Target,
  folders: readonly ImagePath[],
  isWelcome = (pkg: Package, path: ImagePath) => isAddOn(context, target, pkg, path),
): Set<string> {
  const { source, database } = context;
  const children = new Map<ImagePath, ImagePath[]>();
  const leaves: ImagePath[] = [];
  const pending = folders.filter((path) => source.lookup(path)?.type === 'directory');
  for (const path of pending) {
    const names = source.lookup(path)?.type === 'directory' ? source.list(path) : [];
    const inside = names.map((name) => childOf(path, name)).filter(isRuntimeFile);
    if (names.length === 0) leaves.push(path);
    else children.set(path, inside);
    for (const child of inside) pending.push(child);
  }

  const owners = database.ownersOf(leaves);
  // An installation enables its settings with a link, which no package owns.
  for (const path of leaves.filter((each) => isWithin(each, '/etc') && !owners.has(each))) {
    const real = source.lookup(path)?.type === 'symlink' ? resolveFile(source, path)?.path : undefined;
    const owner = real && !switchFor(real) && database.ownersOf([real]).get(real);
    if (owner) owners.set(path, owner);
  }
  const strangers = new Set<string>();
  for (const [path, { pkg }] of owners) {
    if (!isKin(context, target, pkg) && !frontsOf(context, target).includes(pkg) && !isWelcome(pkg, path))
      strangers.add(path);
    // A development package's links to libraries are for a linker.
    else if (isForDevelopers(pkg) && path.endsWith('.so') && source.lookup(path)?.type === 'symlink')
      strangers.add(path);
  }
  // Settings that an installation generated have no owner. Where another program's lie too, the code has to name them.
  const shared = new Set([...strangers].map((path) => parentOf(path as ImagePath)));
  const isNamed = (path: ImagePath) => [target, ...target.ownLibraries].some((code) => mentions(code, nameOf(path)));
  for (const path of leaves) {
    const isDoubtful = !owners.has(path) && parentOf(path) === unitOf(path) && shared.has(parentOf(path));
    if (isDoubtful && isWithin(path, '/etc') && !isNamed(path)) strangers.add(path);
  }
  for (const [folder, inside] of [...children].reverse())
    if (inside.length > 0 && inside.every((path) => strangers.has(path))) strangers.add(folder);
  return strangers;
}

/** A plug-in from a package that depends on the program's, or a file of a data package that exists for this folder. */
function isAddOn(context: Context, target: Target, pkg: Package, path: ImagePath): boolean {
  if (isForDevelopers(pkg)) return false;
  const { isData, units } = contentsOf(context.database, pkg);
  const unit = unitOf(path);
  // Another program's package may well have a plug-in for this one. A link there is to a library of its own.
  const isPlugin = () => path.endsWith('.so') && !isPublicLibrary(resolve(context.source, path)?.path ?? path);
  if (!isData || hasCompiledCommands(context, pkg)) return isPlugin() && buildsOn(context, target, pkg);
  if (!unit || buildsOn(context, target, pkg)) return true;
  // A font's settings are of no use without the font, which lies elsewhere.
  if (!isWithin(unit, '/etc') && isCalledAfter(unit, [pkg.name])) return true;
  const total = [...units.values()].reduce((sum, files) => sum + files.length, 0);
  return (units.get(unit)?.length ?? 0) * 2 >= total;
}
