import type { Package } from '../../packages/package.js';
import { type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import { isGo } from '../evidence/literals.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import { mentions } from '../evidence/strings.js';
import { isIntegration, isModule, isPublicLibrary, unitOf } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { homeOf } from './home.js';
import {
  dataDependenciesOf,
  dependenciesOf,
  isForDevelopers,
  isInterpreterPackage,
  isLibraryPackage,
  isOneOfMany,
  namesOf,
} from './kinds.js';
import { canImport } from './modules.js';
import { fromPackage, namedUnits, withFolders } from './units.js';

/** What a program has in it if it looks for files relative to its own place. */
const FINDS_ITS_FOLDER = ['/proc/self/exe', '../lib', '../share'];
/** Each tool of a toolchain has it before its name, and so has the package. */
const TRIPLET = /^\w+-linux-\w+-/;

/** The data of a program's own packages is taken on trust. */
export const ownData: Rule = {
  id: 'packages/own-data',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    for (const pkg of homeOf(context, target))
      if (!(target.interpreter && isInterpreterPackage(pkg))) yield* trustedUnits(context, target, pkg);
  },
};

/** So are the packages of pure data that they depend on. */
export const dataPackages: Rule = {
  id: 'packages/data-packages',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    if (isOneOfMany(context, target)) return;
    const home = homeOf(context, target);
    const direct = [...home].flatMap((pkg) => dataDependenciesOf(context, pkg));
    const packages = new Set(direct);
    for (const pkg of packages) {
      if (home.has(pkg) || isInterpreterPackage(pkg)) continue;
      // Further off, a package of programs in a private folder is most likely for another user of the first.
      const isPrograms = [...contentsOf(context.database, pkg).units.keys()].every((unit) =>
        unit.startsWith('/usr/lib'),
      );
      if (direct.includes(pkg) || !isPrograms) yield* trustedUnits(context, target, pkg);
      for (const next of dataDependenciesOf(context, pkg)) packages.add(next);
    }
  },
};

/** From their other dependencies, and the data that they recommend, comes only what the program's code names. */
export const namedData: Rule = {
  id: 'packages/named-data',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const { database } = context;
    const home = homeOf(context, target);
    for (const pkg of home) {
      const users = [target, ...target.ownLibraries.filter(({ path }) => database.ownerOf(path) === pkg)];
      for (const other of dependenciesOf(context, pkg).filter((each) => !home.has(each))) {
        const isTrusted = contentsOf(database, other).isData && !isOneOfMany(context, target);
        // Skip library packages: `libraryData` handles them.
        if (!isTrusted && !isLibraryPackage(context, other)) yield* namedUnits(context, target, other, users);
      }
      for (const other of database.satisfying(pkg.recommends, pkg)) {
        if (home.has(other) || isForDevelopers(other) || !contentsOf(database, other).isData) continue;
        yield* namedUnits(context, target, other, [target, ...target.ownLibraries], namesOf(context, target));
      }
    }
  },
};

function* trustedUnits(context: Context, target: Target, pkg: Package): Generator<Need> {
  const names = namesOf(context, target);
  for (const [unit, all] of contentsOf(context.database, pkg).units) {
    const files = all.filter((path) => !isCommandBeside(context, target, path));
    if (files.length === 0) continue;
    const isOwn = isWithin(target.path, unit) || isCalledAfter(unit, names);
    if (isModule(unit)) {
      // Other packages have modules in the same folders, which are not this program's.
      if (isWithin(target.path, unit)) yield fromPackage(pkg, [unit]);
      else if (canImport(context, target)) yield fromPackage(pkg, files);
    } else if (
      isCalledAfter(unit, names.slice(0, 2)) ||
      (!isIntegration(unit) && namesUnit([target, ...target.ownLibraries], unit))
    ) {
      yield* withLinksApart(context, target, pkg, files);
    } else if (isSideTool(context, target) && (isOwn || !(isIntegration(unit) || isOneOfMany(context, target)))) {
      yield { ...fromPackage(pkg, files), confidence: 'guess', flag: `--include ${unit}` };
    } else if (isOwn) {
      yield* withLinksApart(context, target, pkg, files);
    } else if (isIntegration(unit) ? target.interpreter && mentions(target, unit) : !isOneOfMany(context, target)) {
      // What a package has there for another program's sake may be for its own script too, as libtool's macros are.
      yield fromPackage(pkg, files);
    }
  }
}

/**
 * A unit, with some of its links priced apart. One to a public library is there for a linker more often than for the
 * program, and one to another package's folder is for the main program more often than for a side tool.
 */
function* withLinksApart(context: Context, target: Target, pkg: Package, files: readonly ImagePath[]): Generator<Need> {
  const { source, objects, database } = context;
  const leadsToLibrary = (path: ImagePath) => {
    const real = path.includes('.so') && source.lookup(path)?.type === 'symlink' && resolve(source, path)?.path;
    return real && isPublicLibrary(real) && !objects.has(real);
  };
  // The program's other packages may have such links in the same folders.
  const isApart = (path: ImagePath) =>
    leadsToLibrary(path) && [pkg, ...homeOf(context, target)].some((each) => each === database.ownerOf(path));
  const borrowed = new Set<string>(isSideTool(context, target) ? files.filter((path) => leadsOut(context, path)) : []);
  const need = withFolders(context, target, pkg, files);
  const isUnwanted = (path: string) =>
    borrowed.has(path) || isApart(path as ImagePath) || need.unwanted?.test(path) === true;
  yield { ...need, unwanted: { test: isUnwanted } };
  if (borrowed.size > 0) yield { trees: [...borrowed], confidence: 'guess', evidence: need.evidence, isQuiet: true };
  for (const link of files.filter(leadsToLibrary))
    yield { trees: [link], confidence: 'guess', evidence: need.evidence, isQuiet: true };
}

function leadsOut({ source }: Context, path: ImagePath): boolean {
  const folder = source.lookup(path)?.type === 'symlink' && resolveFolder(source, path);
  return Boolean(folder && unitOf(folder) !== unitOf(path));
}

/**
 * A compiled tool that stands beside its package's main program, as gofmt does beside go, and that has no way to find
 * the package's files but by naming them.
 */
function isSideTool({ database }: Context, target: Target): boolean {
  const { kind, owner, ownLibraries, path, spelled } = target;
  if (kind !== 'program' || !owner || ownLibraries.length > 0) return false;
  const names = [path, spelled].map((each) => nameOf(each).replace(TRIPLET, ''));
  if ([owner.source, ...owner.name.split('-')].some((word) => isCalledAfter(word, names))) return false;
  const isBeside = (other: ImagePath) => other !== path && parentOf(other) === parentOf(path);
  // Some library in nearly every large Go program asks where it is, and so does the one that prints GCC's backtraces.
  const isAskedByLibrary = () => isGo(target.object) || mentions(target, 'libbacktrace');
  const findsItsFolder = () => FINDS_ITS_FOLDER.some((words) => mentions(target, words)) && !isAskedByLibrary();
  return database.filesOf(owner).some(isBeside) && !findsItsFolder();
}

/** Another command in a private bin folder, such as PostgreSQL's or LLVM's. */
function isCommandBeside({ source }: Context, target: Target, path: ImagePath): boolean {
  const folder = parentOf(path);
  return (
    folder === parentOf(target.path) &&
    nameOf(folder) === 'bin' &&
    ((resolve(source, path)?.node.mode ?? 0) & 0o111) !== 0
  );
}
