import type { Package } from '../../packages/package.js';
import type { Context } from '../context.js';
import { contentsOf } from './contents.js';

// What a package is for, going by its name and its contents.

export function isForDevelopers({ name }: Package): boolean {
  return /-(dev|devel|docs?|dbg|dbgsym|debuginfo|static|l10n|lang|locales)$/.test(name);
}

export function isLibrary({ database }: Context, pkg: Package): boolean {
  const { isData, commands } = contentsOf(database, pkg);
  return !isData && commands.length === 0;
}

/** Its locales and character sets have rules of their own. */
export function isLibc({ source }: Package): boolean {
  return source === 'glibc' || source === 'musl';
}

/** Part of an interpreter, which a package depends on for the sake of some script that it has. */
export function isInterpreters({ source }: Package): boolean {
  return /^(perl|python[\d.]*|python3-(defaults|stdlib-extensions)|ruby[\d.]*|rubygems|java-common|openjdk-\d+)$/.test(
    source,
  );
}

/** It is the same for every CPU. */
export function hasNoMachineCode({ architecture }: Package): boolean {
  return architecture === 'all' || architecture === 'noarch';
}
