import { imagePath } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';
import { ancestorsOf } from '../evidence/files.js';
import { firstImport } from '../evidence/objects.js';
import { pathsIn } from '../evidence/strings.js';
import type { Rule } from '../rule.js';

/** A server will not start if it cannot write its pid file, its socket or its log. The folders come empty. */
export const stateFolders: Rule = {
  id: 'system/state-folders',
  switch: 'data',
  about: ['program'],
  *find({ object }, { source }) {
    if (!firstImport(object, ['listen'])) return;
    for (const path of pathsIn(object, ['/run/', '/var/']).map((each) => imagePath(each))) {
      const folder = [path, ...ancestorsOf(path)].find((each) => resolveFolder(source, each));
      if (folder && folder !== '/' && !/^(\/var)?\/run\/(systemd|user|secrets)/.test(folder))
        yield { files: [folder], confidence: 'likely', evidence: 'named in it' };
    }
  },
};
