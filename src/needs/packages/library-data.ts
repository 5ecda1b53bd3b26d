import type { Package } from '../../packages/package.js';
import { isWithin, nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { namesUnit } from '../evidence/naming.js';
import { hasString, pathsIn } from '../evidence/strings.js';
import { isIntegration, isModule, switchFor } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { dataDependenciesOf } from './kinds.js';
import { fromPackage, namedUnits, withFolders } from './units.js';

/** What a library of another source needs: the units of its package, and the data packages, that its code names. */
export const libraryData: Rule = {
  id: 'packages/library-data',
  switch: 'data',
  about: ['library'],
  *find(library, context) {
    const { owner } = library;
    if (!owner) return;
    const unitsOf = (pkg: Package) => [...contentsOf(context.database, pkg).units.keys()];
    yield* namedUnits(context, library, owner, [library]);
    // A package with settings in /etc may have written more of them as it was installed, as /etc/papersize is.
    const settings = unitsOf(owner).filter((unit) => isWithin(unit, '/etc'));
    if (settings.length > 0) {
      const named = pathsIn(library, ['/etc/']).filter((path) => !switchFor(path) && resolveFile(context.source, path));
      // It may join the folder and the name only as it runs.
      const joined = settings.filter((unit) => resolveFile(context.source, unit) && hasString(library, nameOf(unit)));
      yield { trees: [...named, ...joined], confidence: 'likely', evidence: 'named in it' };
    }
    for (const pkg of dataDependenciesOf(context, owner))
      if (unitsOf(pkg).some((unit) => !isIntegration(unit) && namesUnit([library], unit)))
        yield* whole(context, library, pkg);
  },
};

/** A data package with those behind it, as fontconfig's settings come with fonts. */
function* whole(context: Context, library: Target, first: Package): Generator<Need> {
  const packages = new Set([first]);
  for (const pkg of packages) {
    for (const [unit, files] of contentsOf(context.database, pkg).units) {
      if (isIntegration(unit) || isModule(unit)) continue;
      // Settings and plug-ins have generated files among them. What others have put beside its data is theirs.
      yield pkg === first && !unit.includes('/share/')
        ? withFolders(context, library, pkg, files)
        : fromPackage(pkg, files);
    }
    for (const next of dataDependenciesOf(context, pkg)) packages.add(next);
  }
}
