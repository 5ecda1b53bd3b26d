import { addPath, addTree } from '../../plan/add.js';
import type { Plan, Reason } from '../../plan/plan.js';
import { childOf, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { type Located, resolve, resolveFolder, resolveParents } from '../../root/resolve.js';
import { SET_ID } from '../../root/root.js';
import type { Context } from '../context.js';
import { SPARE_ZONES } from '../rules/tzdata.js';
import { governorOf, isCommand, isOfTheBuilder, isRuntimeFile, unitOf } from './layout.js';

/** Adds a file, or a folder with the runtime files in it. `unwanted` matches further paths to leave out. */
export async function take(context: Context, spelled: string, reason: Reason, unwanted?: RegExp): Promise<void> {
  const { plan } = context;
  const wanted = (found: Located) => !unwanted?.test(found.path) && isFit(context, found);
  const found = resolveParents(plan.source, spelled);
  if (!found || !wanted(found)) return;
  // What is in a folder under /var is the builder's own state: its logs, caches and databases.
  if (found.node.type === 'directory' && isWithin(found.path, '/var')) addPath(plan, spelled, reason);
  else await addTree(plan, spelled, reason, { wanted });
}

export async function takeEach(context: Context, paths: readonly string[], reason: Reason): Promise<void> {
  for (const path of paths) {
    await context.plan.job.checkpoint();
    await take(context, path, reason);
  }
}

/**
 * Adds a package's files in one unit, and all else in their folders: the indexes that its installation generated and
 * the plug-ins that other packages have put there.
 */
export async function takeWithFolders(context: Context, files: readonly ImagePath[], reason: Reason): Promise<void> {
  const { plan } = context;
  // A library that is already here for the loader's sake says nothing about its neighbours.
  const data = files.filter(
    (path) => (plan.objects.get(resolve(plan.source, path)?.path ?? path)?.role ?? 'plugin') === 'plugin',
  );
  const folders = [...new Set(data.map(parentOf))].filter(
    (folder) => unitOf(folder) && !isWithin(folder, '/var') && !folder.endsWith('/bin'),
  );
  const tops = folders.filter((folder) => !folders.some((other) => other !== folder && isWithin(folder, other)));
  await takeEach(context, [...tops, ...data.filter((file) => !tops.some((top) => isWithin(file, top)))], reason);
}

/** Adds those of the files and links directly in `folders` that are not in the image yet and that `choose` picks. */
export async function sweep(
  plan: Plan,
  folders: readonly ImagePath[],
  reason: Reason,
  choose: (strays: ImagePath[]) => ImagePath[],
): Promise<void> {
  const strays = folders
    .filter((folder) => !isWithin(folder, '/var') && resolveFolder(plan.source, folder) === folder)
    .flatMap((folder) => plan.source.list(folder).map((name) => childOf(folder, name)))
    .filter((path) => !plan.tree.lookup(path) && plan.source.lookup(path)?.type !== 'directory' && isRuntimeFile(path));
  for (const path of choose(strays)) {
    await plan.job.checkpoint();
    addPath(plan, path, reason);
  }
}

function isFit({ plan, switches }: Context, { path, node }: Located): boolean {
  const target = node.type === 'symlink' ? resolve(plan.source, path) : { path, node };
  if (!target) return isRuntimeFile(path) && node.type === 'symlink' && !node.target.includes('/doc/');
  const governor = governorOf(target.path);
  if (governor && switches[governor] === 'off') return false;
  if (isOfTheBuilder(path) || isOfTheBuilder(target.path) || SPARE_ZONES.test(path)) return false;
  // Settings that not everyone may read tend to have passwords in them.
  if (isWithin(target.path, '/etc') && !(target.node.mode & 0o004)) return false;
  // Privileges are not handed out on a guess, and what we may not read would only fail the run.
  if ((target.node.type === 'file' && target.node.mode & SET_ID) || !mayRead(plan, target)) return false;
  // Under /var, only what an installation generated is the program's: the rest is its state, or a service's.
  const isGenerated = isWithin(target.path, '/var/lib') && target.node.uid === 0 && target.node.mode & 0o004;
  if (
    isWithin(target.path, '/var') &&
    target.node.type === 'file' &&
    !isGenerated &&
    !isWithin(target.path, '/var/www')
  )
    return false;
  if (target.path === path) return isRuntimeFile(path);
  // A link may lead to a folder that many programs share, or to a command that nothing shows to be needed.
  if (target.node.type === 'directory' && !unitOf(target.path) && unitOf(path)) return isWithin(path, target.path);
  return (
    isRuntimeFile(path) && isRuntimeFile(target.path) && (!isCommand(target.path) || plan.objects.has(target.path))
  );
}

export function mayRead({ source }: Plan, { node }: Located): boolean {
  return (node.mode & 0o004) !== 0 || !source.folder || [0, node.uid].includes(process.geteuid?.() ?? 0);
}
