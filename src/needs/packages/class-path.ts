import { fromFolder, imagePath, parentOf } from '../../root/paths.js';
import { classPathOf } from '../ecosystems/jars.js';
import type { Rule } from '../rule.js';
import { homeOf } from './home.js';

/** The jars that a packaged script's own jars name in their manifests. Its package may depend on them only indirectly. */
export const packagedClassPath: Rule = {
  id: 'packages/class-path',
  switch: 'data',
  about: ['script'],
  *find(script, context) {
    const { source, tree, database } = context;
    const files = [...homeOf(context, script)].flatMap((pkg) => database.filesOf(pkg));
    const jars = new Set(files.filter((path) => path.endsWith('.jar') && tree.lookup(path)?.type === 'file'));
    for (const by of jars) {
      const named = classPathOf(source, by).map((name) => imagePath(fromFolder(parentOf(by), name)));
      yield { files: named, confidence: 'likely', evidence: 'class path', by };
      for (const jar of named) jars.add(jar);
    }
  },
};
