import { isWithin, nameOf } from '../../root/paths.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import { isIntegration, isModule } from '../layout.js';
import type { Rule } from '../rule.js';
import { contentsOf } from './contents.js';
import { homeOf } from './home.js';
import { frontsOf } from './kin.js';
import { dataDependenciesOf, hasCompiledCommands } from './kinds.js';
import { withFolders } from './units.js';

/** From a package that depends on the program's, and from that one's data packages: what its code names, and its settings. */
export const frontData: Rule = {
  id: 'packages/front-data',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const names = [nameOf(target.path), nameOf(target.spelled)];
    const fronts = frontsOf(context, target);
    const theirData = fronts
      .flatMap((front) => dataDependenciesOf(context, front))
      .filter((pkg) => !homeOf(context, target).has(pkg) && !hasCompiledCommands(context, pkg));
    for (const pkg of new Set([...fronts, ...theirData])) {
      for (const [unit, files] of contentsOf(context.database, pkg).units) {
        const isSettings = (isWithin(unit, '/etc') || isWithin(unit, '/var')) && isCalledAfter(unit, names);
        const isNamed = () =>
          !isIntegration(unit) && !isModule(unit) && namesUnit([target, ...target.ownLibraries], unit);
        if (isSettings || isNamed()) yield withFolders(context, target, pkg, files);
      }
    }
  },
};
