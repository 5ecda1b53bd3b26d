import type { Package } from '../../packages/package.js';
import { type ImagePath, isWithin, nameOf } from '../../root/paths.js';
import { onPath } from '../evidence/files.js';
import { mentions } from '../evidence/strings.js';
import { isPublicLibrary, unitOf } from '../layout.js';
import type { Context, Rule, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { homeOf } from './home.js';
import { isForDevelopers } from './kinds.js';

/** A compiler has an option to do without its own headers or libraries. */
const OPTIONS = ['nostdinc', 'nostdlib'];
/** Headers, archives and objects, which are run-time files for no other kind of program. */
const COMPILED_AGAINST = /\/include\/|\.(a|o|h|rlib)$/;
const OWN_HEADERS = /^\/usr\/(share|lib)\/.+\/include$/;
const DOCUMENTATION = /^\/usr\/share\/(doc|man|info|lintian|gdb)\/|\/(testdata|tests?)\//;
/** The sanitizers are tens of megabytes, and only asked for by an option. */
const SANITIZER = /\/lib(\w+san|clang_rt\.\w*san)[^/]*$/;
const CHECKER = /^clang(d|-[a-z])|(^|-)cpp\b/;
/** Packages of C compilers only recommend it, since a kernel is built without. */
const LIBC_HEADERS = /^(libc6(\.1)?-dev|libc-dev|glibc-devel|musl-dev)$/;

/** A compiler's built-in headers, its standard library, and the assembler and linker that it depends on. */
export const compilerFiles: Rule = {
  id: 'packages/compiler',
  switch: 'data',
  about: ['program'],
  *find(target, context) {
    const { database } = context;
    const home = [...homeOf(context, target)];
    // Whatever else it is, a program that spells out its own folder of headers reads them.
    for (const pkg of home) {
      const files = database.filesOf(pkg);
      for (const folder of files.filter((path) => OWN_HEADERS.test(path) && mentions(target, path)))
        yield { files: files.filter((path) => isWithin(path, folder)), confidence: 'likely', evidence: 'named in it' };
    }
    const direct = home.flatMap((pkg) => database.satisfying(pkg.depends, pkg));
    const isBuiltIn = (path: ImagePath) =>
      COMPILED_AGAINST.test(path) && !isWithin(path, '/usr/include') && unitOf(path) !== path;
    const hasBuiltIns = () => home.some((pkg) => database.filesOf(pkg).some(isBuiltIn));
    if (!(direct.some(isForDevelopers) || hasBuiltIns()) || !isCompiler(target)) return;

    const leavesOf = (pkg: Package) => {
      const { folders } = contentsOf(database, pkg);
      return database.filesOf(pkg).filter((path) => !folders.has(path) && !DOCUMENTATION.test(path));
    };
    for (const pkg of home)
      yield { files: leavesOf(pkg).filter(isBuiltIn), confidence: 'likely', evidence: `package ${pkg.name}` };
    // A checker such as clang-tidy has a compiler in it, but only reads headers.
    const links = !CHECKER.test(nameOf(target.path));
    for (const pkg of developmentPackagesOf(context, home)) {
      const isNeeded = (path: ImagePath) =>
        !SANITIZER.test(path) &&
        !/\/s?bin\//.test(path) &&
        (links || !(/\.(a|o|so)$/.test(path) || isPublicLibrary(path)));
      yield { files: leavesOf(pkg).filter(isNeeded), confidence: 'likely', evidence: `package ${pkg.name}` };
    }
    for (const name of links && direct.some(({ name }) => name.startsWith('binutils')) ? ['as', 'ld'] : []) {
      const command = onPath(context, name);
      if (command) yield { command, confidence: 'likely', evidence: 'run by it' };
    }
  },
};

function isCompiler(target: Target): boolean {
  return OPTIONS.some((option) => [target, ...target.ownLibraries].some((code) => mentions(code, option)));
}

/** The development packages that these depend on at any depth, and libc's if they recommend it. */
function developmentPackagesOf({ database }: Context, home: readonly Package[]): Package[] {
  const found = new Set(home);
  for (const pkg of found) {
    // Go recommends them only for the C compiler that it recommends too.
    const recommended = pkg.recommends.flat().includes('gcc') ? [] : database.satisfying(pkg.recommends, pkg);
    const libc = recommended.filter(({ name }) => LIBC_HEADERS.test(name));
    for (const next of [...database.satisfying(pkg.depends, pkg).filter(isForDevelopers), ...libc]) found.add(next);
  }
  return [...found].slice(home.length);
}
