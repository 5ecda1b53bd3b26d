import { firstImport } from '../evidence/objects.js';
import { isPublicLibrary } from '../layout.js';
import type { Rule } from '../rule.js';
import { dependenciesOf } from './kinds.js';

/** A library that loads others, and whose package depends on one from its own source that it does not link to. */
export const backEnds: Rule = {
  id: 'packages/back-ends',
  switch: 'data',
  about: ['library'],
  *find({ object, owner }, context) {
    const { database, objects } = context;
    if (!owner || !firstImport(object, ['dlopen'])) return;
    for (const pkg of dependenciesOf(context, owner).filter(({ source }) => source === owner.source)) {
      const files = database.filesOf(pkg).filter(isPublicLibrary);
      if (files.length > 0 && !files.some((path) => objects.has(path)))
        yield { files, confidence: 'guess', evidence: `package ${pkg.name}`, isQuiet: true };
    }
  },
};
