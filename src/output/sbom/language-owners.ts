import { languageRecordsIn } from '../../packages/languages/index.js';
import { packagesInJar } from '../../packages/languages/jar.js';
import type { LanguagePackage, LanguageRecord } from '../../packages/languages/record.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import type { Located } from '../../root/resolve.js';
import type { FileNode } from '../../root/root.js';

/** Returns a function that gives the Python, npm, Ruby, Composer and Java packages of a file of the image. */
export function languageOwners(plan: Plan): (file: Located<FileNode>) => LanguagePackage[] {
  const [inImage, inSource] = [languageRecordsIn(imageOf(plan)), languageRecordsIn(plan.source)];
  const known = new Map<LanguageRecord, LanguagePackage | undefined>();
  const read = (record: LanguageRecord) => {
    if (!known.has(record)) known.set(record, record.read());
    return known.get(record) ?? [];
  };
  return ({ path, node }) => {
    // The image need not have the records of what came from the source.
    const origin = plan.tree.lookup(path)?.origin;
    return [...packagesInJar(path, node), ...(origin ? inSource(origin) : inImage(path)).flatMap(read)];
  };
}
