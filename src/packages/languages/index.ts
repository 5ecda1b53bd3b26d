import type { Root } from '../../root/root.js';
import { composerRecords } from './composer.js';
import { mavenRecords } from './maven.js';
import { npmRecords } from './npm.js';
import { pythonRecords } from './python.js';
import type { RecordFinder } from './record.js';
import { gemRecords } from './ruby.js';

/** These packages have no one database: each record lies near its files. */
export function languageRecordsIn(root: Root): RecordFinder {
  const finders = [pythonRecords, npmRecords, gemRecords, composerRecords, mavenRecords].map((open) => open(root));
  return (path) => finders.flatMap((find) => find(path));
}
