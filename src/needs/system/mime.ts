import { firstImport } from '../evidence/objects.js';
import { mentions, pathsIn } from '../evidence/strings.js';
import type { Rule } from '../rule.js';

const MIME_TYPES = '/etc/mime.types';
/** Go reads this one in its place, if it is there. */
const GLOBS = '/usr/share/mime/globs2';

/** Without the table, a server sends most files with the wrong type, and nothing fails to show it. */
export const mimeTypes: Rule = {
  id: 'system/mime-types',
  switch: 'data',
  about: ['program'],
  *find({ object }) {
    const isNamed = pathsIn(object, ['/etc/']).some((path) => path.startsWith(MIME_TYPES));
    // A compiler may turn so short a path into instructions. A server's option for it still shows.
    if (isNamed || (firstImport(object, ['listen']) && mentions(object, 'mime-types')))
      yield {
        files: [MIME_TYPES, ...(mentions(object, GLOBS) ? [GLOBS] : [])],
        confidence: 'likely',
        evidence: 'named in it',
      };
  },
};
