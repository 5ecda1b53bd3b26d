import { languageRecordsIn } from '../../packages/languages/index.js';
import type { LanguageRecord } from '../../packages/languages/record.js';
import { everythingIn } from '../../root/walk.js';
import type { ImageRule } from '../rule.js';

/** The files by which scanners know the Python, npm, Ruby, Composer and Java packages that gave a file. */
export const languageRecords: ImageRule = {
  id: 'packages/language-records',
  switch: 'package-db',
  *find(_, { source, tree }) {
    const recordsOf = languageRecordsIn(source);
    const seen = new Set<LanguageRecord>();
    for (const { path, node } of everythingIn(tree)) {
      for (const record of node.type === 'file' && node.origin === path ? recordsOf(path) : []) {
        if (!seen.has(record)) yield { files: record.files, confidence: 'declared', evidence: 'its record', by: path };
        seen.add(record);
      }
    }
  },
};
