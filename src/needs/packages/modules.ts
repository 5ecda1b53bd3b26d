import type { Package } from '../../packages/package.js';
import { runtimeOf } from '../ecosystems/index.js';
import { isIntegration, isModule, isPublicLibrary } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { codePackagesOf, homeOf } from './home.js';
import { dependenciesOf, isForDevelopers, isInterpreterPackage, isLibcPackage, isLibraryPackage } from './kinds.js';
import { fromPackage } from './units.js';

/** The interpreters' modules that a program's packages depend on. */
export const packagedModules: Rule = {
  id: 'packages/modules',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    if (!canImport(context, target)) return;
    const seen = new Set(codePackagesOf(context, target));
    for (const pkg of homeOf(context, target)) {
      yield* unlinkedLibraries(context, pkg);
      for (const next of dependenciesOf(context, pkg)) if (!seen.has(next)) yield* modulesOfPackage(context, next);
    }
  },
};

/** Whether it is a script, or has an interpreter in it. */
export function canImport(context: Context, target: Target): boolean {
  return target.kind === 'script' || runtimeOf(context, target) !== undefined;
}

/** A package's modules, and in turn the modules and data that it depends on. */
export function* modulesOfPackage(context: Context, first: Package): Generator<Need> {
  const { database } = context;
  const hasModules = (pkg: Package) => [...contentsOf(database, pkg).units.keys()].some(isModule);
  const packages = new Set(hasModules(first) ? [first] : []);
  for (const pkg of packages) {
    for (const [unit, files] of contentsOf(database, pkg).units)
      if (isModule(unit) || !isIntegration(unit)) yield fromPackage(pkg, files);
    yield* unlinkedLibraries(context, pkg);
    for (const next of database.satisfying(pkg.depends, pkg).filter((each) => !isForDevelopers(each))) {
      const { isData, units } = contentsOf(database, next);
      // An empty package stands for those that it depends on. The interpreter's own are found by its layout.
      if (hasModules(next) || (isData && (units.size === 0 || !isInterpreterPackage(next)))) packages.add(next);
    }
  }
}

/** A package with no machine code cannot link to a library. If it depends on one, it loads it by name. */
function* unlinkedLibraries(context: Context, pkg: Package): Generator<Need> {
  if (!['all', 'noarch'].includes(pkg.architecture) || isInterpreterPackage(pkg)) return;
  for (const next of dependenciesOf(context, pkg).filter((each) => isLibraryPackage(context, each))) {
    const files = context.database.filesOf(next).filter(isPublicLibrary);
    yield { files, confidence: 'likely', evidence: `package ${next.name}` };
  }
  // It depends on a development package for the link with no version, which is the name that it asks for.
  for (const next of context.database.satisfying(pkg.depends, pkg).filter(isForDevelopers)) {
    const files =
      isInterpreterPackage(next) || isLibcPackage(next) ? [] : context.database.filesOf(next).filter(isPublicLibrary);
    if (files.length > 0) yield { files, confidence: 'guess', evidence: `package ${next.name}`, isQuiet: true };
  }
}
