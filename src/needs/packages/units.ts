import type { Package } from '../../packages/package.js';
import { type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { ancestorsOf } from '../evidence/files.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import type { Code } from '../evidence/strings.js';
import { isIntegration, unitOf } from '../layout.js';
import type { Context, Grounds, Target, Trees } from '../rule.js';
import { contentsOf } from './contents.js';
import { isInterpreterPackage, isLibcPackage } from './kinds.js';
import { strangersIn } from './neighbours.js';

export function fromPackage({ name }: Package, trees: readonly string[]): Trees & Grounds {
  return { trees, confidence: 'likely', evidence: `package ${name}` };
}

/** The units of a package that the code names, or that are called after one of `names`. */
export function* namedUnits(
  context: Context,
  target: Target,
  pkg: Package,
  code: readonly Code[],
  names: readonly string[] = [],
) {
  if (isInterpreterPackage(pkg) || isLibcPackage(pkg)) return;
  for (const [unit, files] of contentsOf(context.database, pkg).units) {
    if (isCalledAfter(unit, names) || (!isIntegration(unit) && namesUnit(code, unit)))
      yield withFolders(context, target, pkg, files);
  }
}

/**
 * A package's files in one unit, and all else in their folders: the indexes that its installation generated and the
 * add-ons that other packages have put there.
 */
export function withFolders(
  context: Context,
  target: Target,
  pkg: Package,
  files: readonly ImagePath[],
): Trees & Grounds {
  const { objects, source } = context;
  // A library that is already here for the loader's sake says nothing about its neighbours.
  const realOf = (path: ImagePath) => (source.lookup(path)?.type === 'symlink' && resolve(source, path)?.path) || path;
  const data = files.filter((path) => (objects.get(realOf(path))?.role ?? 'plugin') === 'plugin');
  const folders = [...new Set(data.map(parentOf))].filter(
    (folder) => unitOf(folder) && !isWithin(folder, '/var') && !folder.endsWith('/bin'),
  );
  const all = new Set(folders);
  const isCovered = (path: ImagePath) => ancestorsOf(path).some((above) => all.has(above));
  const tops = folders.filter((folder) => !isCovered(folder));
  const strangers = strangersIn(context, target, tops);
  const trees = [...tops, ...data.filter((file) => !all.has(parentOf(file)) && !isCovered(file))];
  return { ...fromPackage(pkg, trees), unwanted: { test: (path) => strangers.has(path) } };
}
