import { isWithin, nameOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { isCalledAfter } from '../evidence/naming.js';
import { unitOf } from '../layout.js';
import type { Rule } from '../rule.js';
import { homeOf, ownDataOf } from './home.js';

/** What a program's default settings point to in its own folders, such as a dictionary that another package generated. */
export const namedInSettings: Rule = {
  id: 'packages/settings',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const home = homeOf(context, target);
    const names = [nameOf(target.path), ...[...home].map(({ name }) => name)];
    for (const file of ownDataOf(context, home).filter((path) => isWithin(path, '/etc'))) {
      const settings = readText(context.source, file)?.replace(/^\s*[#;"].*/gm, '') ?? '';
      const paths = settings.match(/\/(usr\/(share|lib)|var\/lib)\/[\w./+-]*\w/g) ?? [];
      const trees = paths.filter((path) => isCalledAfter(unitOf(path) ?? '', names));
      yield { trees, confidence: 'likely', evidence: `named in ${file}` };
    }
  },
};
