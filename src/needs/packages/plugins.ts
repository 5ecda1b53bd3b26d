import { isWithin } from '../../root/paths.js';
import { runtimeOf } from '../ecosystems/index.js';
import { isModule, unitOf } from '../layout.js';
import type { Rule } from '../rule.js';
import { contentsOf } from './contents.js';
import { modulesOfPackage } from './modules.js';
import { namedUnits } from './units.js';

/** What a plug-in needs for itself: the data of its package that it names, and the library of an interpreter in it. */
export const pluginNeeds: Rule = {
  id: 'packages/plug-in',
  switch: 'data',
  about: ['elf'],
  *find(plugin, context) {
    const { path, object } = plugin;
    const entry = context.tree.lookup(path);
    const isSwept = entry?.reason.ruleId?.endsWith('/runtime') || isModule(path);
    if (object.role !== 'plugin' || !entry || isSwept || !unitOf(path)) return;
    const { owner } = plugin;
    const host = entry.reason.by && context.database.ownerOf(entry.reason.by);
    // Whoever installs a package for one plug-in means to use it. One among the program's own may never be loaded.
    const isChosen = !owner || owner !== host;
    if (owner && isChosen && contentsOf(context.database, owner).units.size > 1) {
      for (const need of namedUnits(context, plugin, owner, [plugin]))
        if (!need.trees.some((tree) => isWithin(path, tree))) yield need;
    }

    const runtime = runtimeOf(context, plugin);
    if (!runtime?.isEmbedded) return;
    const { name: evidence, paths, unwanted, aliases = [] } = runtime;
    yield { trees: paths, unwanted, confidence: isChosen ? 'likely' : 'guess', evidence };
    if (!isChosen) return;
    yield { files: aliases, confidence: 'likely', evidence };
    if (owner) yield* modulesOfPackage(context, owner);
  },
};
