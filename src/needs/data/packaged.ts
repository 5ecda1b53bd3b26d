import type { Package } from '../../packages/package.js';
import { addPath } from '../../plan/add.js';
import type { BundledObject, Reason } from '../../plan/plan.js';
import { type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import type { Context } from '../context.js';
import { type Code, mentions, pathsIn } from '../text.js';
import { contentsOf } from './contents.js';
import { governorOf, isIntegration, isModule, isPublicLibrary } from './layout.js';
import { isCalledAfter, namesUnit } from './naming.js';
import { hasNoMachineCode, isForDevelopers, isInterpreters, isLibc, isLibrary } from './package-kinds.js';
import { because, type Subject } from './subject.js';
import { takeEach, takeWithFolders } from './take.js';

// What the package database says a program needs. Its own source package's files are taken on trust, and so are
// packages of pure data that those depend on. From any other package comes only what the program's code names.

/** Beyond this many commands, a package's data is most likely for one of the others. */
const MANY_COMMANDS = 50;

interface Search {
  readonly context: Context;
  readonly subject: Subject;
  /** The subject and the libraries of its own source package. */
  readonly code: readonly Code[];
  /** What its folders might be called after. */
  readonly names: readonly string[];
  /** Whether it can import modules: it is a script, or has an interpreter in it. */
  readonly imports: boolean;
  /** Whether it is one of many tools in its package, like those of coreutils. */
  readonly isOneOfMany: boolean;
}

/** Returns the program's own packages. */
export async function addPackagedData(
  context: Context,
  subject: Subject,
  owner: Package,
  own: readonly BundledObject[],
  imports: boolean,
): Promise<Set<Package>> {
  const { database } = context;
  const isOneOfMany = owner.essential || contentsOf(database, owner).commands.length > MANY_COMMANDS;
  const names = [nameOf(subject.path), nameOf(subject.spelled), ...(isOneOfMany ? [] : [owner.name, owner.source])];
  const search = { context, subject, code: [subject, ...own], names, imports, isOneOfMany };

  // redis-server is a link in one package to a program in another.
  const linkOwners = subject.trail
    .filter(({ path, node }) => node.type === 'symlink' && parentOf(path) !== '/')
    .flatMap(({ path }) => database.likelyOwnerOf(path) ?? []);
  const home = new Set([
    owner,
    ...linkOwners.filter(({ source }) => source === owner.source),
    ...own.flatMap(({ path }) => database.ownerOf(path) ?? []),
  ]);
  const seen = new Set(home);
  for (const pkg of home) {
    if (!(subject.interpreter && isInterpreters(pkg))) await takeTrusted(search, pkg);
    if (imports) addUnlinkedLibraries(context, pkg, subject);
    const users = [subject, ...own.filter(({ path }) => database.ownerOf(path) === pkg)];
    for (const dependency of database.satisfying(pkg.depends, pkg)) {
      if (seen.has(dependency) || isForDevelopers(dependency) || isLibc(dependency)) continue;
      if (dependency.source === owner.source) home.add(dependency);
      else if (contentsOf(database, dependency).isData && !isOneOfMany) await takeData(search, dependency, seen);
      // A library's package is asked by way of the library.
      else if (!isLibrary(context, dependency))
        await takeNamed(context, dependency, users, because(`package ${dependency.name}`, subject));
      if (imports) await addModules(context, dependency, subject);
      if (home.has(dependency)) seen.add(dependency);
    }
    for (const dependency of database.satisfying(pkg.recommends, pkg)) {
      if (seen.has(dependency) || isForDevelopers(dependency) || !contentsOf(database, dependency).isData) continue;
      await takeNamed(context, dependency, search.code, because(`package ${dependency.name}`, subject), names);
    }
  }
  return home;
}

/**
 * What a library of another source needs: the units of its package, and of the data packages that this depends on, that
 * its code names. A data package that it names comes whole, as fontconfig's settings do with the fonts behind them.
 */
export async function addLibraryData(context: Context, library: BundledObject, owner: Package): Promise<void> {
  const { database } = context;
  await takeNamed(context, owner, [library], because(`package ${owner.name}`, library));
  // A package with settings in /etc may have written more of them as it was installed, as /etc/papersize is.
  if ([...contentsOf(database, owner).units.keys()].some((unit) => isWithin(unit, '/etc'))) {
    const settings = pathsIn(library, ['/etc/']).filter(
      (path) => !governorOf(path) && resolveFile(context.plan.source, path),
    );
    await takeEach(context, settings, because('named in it', library));
  }
  for (const first of dataDependenciesOf(context, owner)) {
    if (
      ![...contentsOf(database, first).units.keys()].some((unit) => !isIntegration(unit) && namesUnit([library], unit))
    )
      continue;
    const packages = new Set([first]);
    for (const pkg of packages) {
      for (const [unit, files] of contentsOf(database, pkg).units) {
        if (isIntegration(unit) || isModule(unit)) continue;
        const reason = because(`package ${pkg.name}`, library);
        // Settings and plug-ins have generated files among them. What others have put beside its data is theirs.
        if (pkg === first && !unit.includes('/share/')) await takeWithFolders(context, files, reason);
        else await takeEach(context, files, reason);
      }
      for (const next of dataDependenciesOf(context, pkg)) packages.add(next);
    }
  }
}

/** A package's modules for an interpreter, and in turn the modules and data that it depends on. */
export async function addModules(context: Context, first: Package, script: Subject): Promise<void> {
  const { database } = context;
  const hasModules = (pkg: Package) => [...contentsOf(database, pkg).units.keys()].some(isModule);
  const packages = new Set(hasModules(first) ? [first] : []);
  for (const pkg of packages) {
    for (const [unit, files] of contentsOf(database, pkg).units) {
      if (isIntegration(unit) && !isModule(unit)) continue;
      await takeEach(context, files, because(`package ${pkg.name}`, script));
    }
    addUnlinkedLibraries(context, pkg, script);
    for (const next of database.satisfying(pkg.depends, pkg)) {
      const { isData, units } = contentsOf(database, next);
      // An empty package stands for those that it depends on. The interpreter's own are found by its layout.
      if (!isForDevelopers(next) && (hasModules(next) || (isData && (units.size === 0 || !isInterpreters(next)))))
        packages.add(next);
    }
  }
}

/** A package with no machine code cannot link to a library. If it depends on one, it loads it by name, as with ctypes. */
function addUnlinkedLibraries(context: Context, pkg: Package, script: Subject): void {
  const { plan, database } = context;
  if (!hasNoMachineCode(pkg) || isInterpreters(pkg)) return;
  for (const dependency of database.satisfying(pkg.depends, pkg)) {
    if (isForDevelopers(dependency) || isLibc(dependency) || !isLibrary(context, dependency)) continue;
    const reason = because(`package ${dependency.name}`, script);
    for (const path of database.filesOf(dependency).filter(isPublicLibrary)) addPath(plan, path, reason);
  }
}

async function takeData(search: Search, first: Package, seen: Set<Package>): Promise<void> {
  const { database } = search.context;
  const pending = [first];
  for (const pkg of pending) {
    if (seen.has(pkg) || isInterpreters(pkg)) continue;
    seen.add(pkg);
    // Further off, a package of programs in a private folder is most likely for another user of the first.
    const isPrograms =
      pkg !== first && [...contentsOf(database, pkg).units.keys()].every((unit) => /^\/usr\/lib/.test(unit));
    if (!isPrograms) await takeTrusted(search, pkg);
    pending.push(...dataDependenciesOf(search.context, pkg));
  }
}

async function takeTrusted(
  { context, subject, code, names, imports, isOneOfMany }: Search,
  pkg: Package,
): Promise<void> {
  const reason = because(`package ${pkg.name}`, subject);
  for (const [unit, all] of contentsOf(context.database, pkg).units) {
    const files = all.filter((path) => !isBeside(subject, path, context));
    if (files.length === 0) continue;
    const isOwn = isWithin(subject.path, unit) || isCalledAfter(unit, names);
    if (isModule(unit)) {
      // Other packages have modules in the same folders, which are not this program's.
      if (isWithin(subject.path, unit)) await takeEach(context, [unit], reason);
      else if (imports) await takeEach(context, files, reason);
    } else if (isOwn || (!isIntegration(unit) && namesUnit(code, unit))) {
      await takeWithFolders(context, files, reason);
    } else if (isIntegration(unit) ? subject.interpreter && mentions(subject, unit) : !isOneOfMany) {
      // What a package has there for another program's sake may be for its own script too, as libtool's macros are.
      await takeEach(context, files, reason);
    }
  }
}

async function takeNamed(
  context: Context,
  pkg: Package,
  code: readonly Code[],
  reason: Reason,
  names: readonly string[] = [],
): Promise<void> {
  if (isInterpreters(pkg) || isLibc(pkg)) return;
  for (const [unit, files] of contentsOf(context.database, pkg).units) {
    if (isCalledAfter(unit, names) || (!isIntegration(unit) && namesUnit(code, unit)))
      await takeWithFolders(context, files, reason);
  }
}

function dataDependenciesOf({ database }: Context, pkg: Package): Package[] {
  return database
    .satisfying(pkg.depends, pkg)
    .filter((each) => !isForDevelopers(each) && !isLibc(each) && contentsOf(database, each).isData);
}

/** Another command in a private bin folder, such as PostgreSQL's or LLVM's. */
function isBeside(subject: Subject, path: ImagePath, { plan }: Context): boolean {
  return (
    parentOf(path) === parentOf(subject.path) &&
    path.endsWith(`/bin/${nameOf(path)}`) &&
    ((plan.source.lookup(path)?.mode ?? 0) & 0o111) !== 0
  );
}
