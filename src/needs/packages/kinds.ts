import { hasElfMagic } from '../../elf/headers.js';
import type { Package } from '../../packages/package.js';
import { type ImagePath, nameOf } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { mayRead } from '../evidence/files.js';
import type { Context, Target } from '../rule.js';
import { contentsOf } from './contents.js';

// What a package is for, going by its name and its contents.

export function isForDevelopers({ name }: Package): boolean {
  return /-(dev|devel|docs?|dbg|dbgsym|debuginfo|static|l10n|lang|locales)$/.test(name);
}

export function isLibraryPackage({ database }: Context, pkg: Package): boolean {
  const { isData, commands } = contentsOf(database, pkg);
  return !isData && commands.length === 0;
}

const compiled = new WeakMap<Package, boolean>();

/** Whether it is another program's package, and not one with only scripts and links around the program at hand. */
export function hasCompiledCommands({ source, database }: Context, pkg: Package): boolean {
  const isCompiled = (path: ImagePath) => {
    // Any bin folder counts: PostgreSQL and LLVM have their own.
    const node = /\/(s?bin|games)\/[^/]+$/.test(path) ? source.lookup(path) : undefined;
    return node?.type === 'file' && mayRead(source, { path, node }) && hasElfMagic(readHead(node, 4));
  };
  const answer = compiled.get(pkg) ?? database.filesOf(pkg).some(isCompiled);
  compiled.set(pkg, answer);
  return answer;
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

/** Beyond this many commands, a package's data is most likely for one of the others. */
const MANY_COMMANDS = 50;

/** Whether it is one of many tools in its package, like those of coreutils. */
export function isOneOfMany({ database }: Context, { owner }: Target): boolean {
  return owner !== undefined && (owner.essential || contentsOf(database, owner).commands.length > MANY_COMMANDS);
}

/** What a program's folders might be called after. */
export function namesOf(context: Context, target: Target): string[] {
  const { path, spelled, owner } = target;
  return [nameOf(path), nameOf(spelled), ...(owner && !isOneOfMany(context, target) ? [owner.name, owner.source] : [])];
}
