import { namedPaths } from '../application/named-paths.js';
import { isPartOfLibc } from '../evidence/objects.js';
import { libraryData } from '../packages/library-data.js';
import type { Rule } from '../rule.js';

/** A folder of code. Far down, plug-ins are nearly always for features that the program does not use. */
const PLUGINS = /^(\/usr)?\/lib(32|64|exec)?\//;

/**
 * What a library reads, however far down it is. A distribution's is asked only on behalf of a program from no package:
 * a packaged program's own dependencies say more about what it uses.
 */
export const farLibraries: Rule = {
  id: 'system/library-data',
  switch: 'data',
  about: ['elf'],
  *find(library, context) {
    const { object } = library;
    if (object.role !== 'library' || isPartOfLibc(object)) return;
    if (!library.owner) return yield* namedPaths.find(library, context);
    if (context.database.ownerOf(object.map.main.path)) return;
    for (const need of libraryData.find(library, context))
      if ('trees' in need) yield { ...need, trees: need.trees.filter((path) => !PLUGINS.test(path)) };
  },
};
