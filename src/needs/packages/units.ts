import type { Package } from '../../packages/package.js';
import { type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import type { Code } from '../evidence/strings.js';
import { isIntegration, unitOf } from '../layout.js';
import type { Context, Need } from '../rule.js';
import { contentsOf } from './contents.js';
import { isInterpreterPackage, isLibcPackage } from './kinds.js';

export function fromPackage({ name }: Package, trees: readonly string[]): Need {
  return { trees, confidence: 'likely', evidence: `package ${name}` };
}

/** The units of a package that the code names, or that are called after one of `names`. */
export function* namedUnits(context: Context, pkg: Package, code: readonly Code[], names: readonly string[] = []) {
  if (isInterpreterPackage(pkg) || isLibcPackage(pkg)) return;
  for (const [unit, files] of contentsOf(context.database, pkg).units) {
    if (isCalledAfter(unit, names) || (!isIntegration(unit) && namesUnit(code, unit)))
      yield fromPackage(pkg, withFolders(context, files));
  }
}

/**
 * A package's files in one unit, and all else in their folders: the indexes that its installation generated and the
 * plug-ins that other packages have put there.
 */
export function withFolders({ objects, source }: Context, files: readonly ImagePath[]): ImagePath[] {
  // A library that is already here for the loader's sake says nothing about its neighbours.
  const data = files.filter(
    (path) => (objects.get(resolve(source, path)?.path ?? path)?.role ?? 'plugin') === 'plugin',
  );
  const folders = [...new Set(data.map(parentOf))].filter(
    (folder) => unitOf(folder) && !isWithin(folder, '/var') && !folder.endsWith('/bin'),
  );
  const tops = folders.filter((folder) => !folders.some((other) => other !== folder && isWithin(folder, other)));
  return [...tops, ...data.filter((file) => !tops.some((top) => isWithin(file, top)))];
}
