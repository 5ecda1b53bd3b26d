import type { Package } from '../../packages/package.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import type { Context } from '../rule.js';
import { contentsOf } from './contents.js';

// What a package is for, going by its name and its contents.

export function isForDevelopers({ name }: Package): boolean {
  return /-(dev|devel|docs?|dbg|dbgsym|debuginfo|static|l10n|lang|locales)$/.test(name);
}

export function isLibraryPackage({ database }: Context, pkg: Package): boolean {
  const { isData, commands } = contentsOf(database, pkg);
  return !isData && commands.length === 0;
}

/** Its locales and character sets have rules of their own. */
export function isLibcPackage({ source }: Package): boolean {
  return source === 'glibc' || source === 'musl';
}

/** Part of an interpreter, which a package depends on for the sake of some script that it has. */
export function isInterpreterPackage({ source }: Package): boolean {
  return ECOSYSTEMS.some(({ sourcePackages }) => sourcePackages?.test(source));
}

/** What a package depends on at run time, libc aside. */
export function dependenciesOf({ database }: Context, pkg: Package): Package[] {
  return database.satisfying(pkg.depends, pkg).filter((each) => !isForDevelopers(each) && !isLibcPackage(each));
}

export function dataDependenciesOf(context: Context, pkg: Package): Package[] {
  return dependenciesOf(context, pkg).filter((each) => contentsOf(context.database, each).isData);
}
