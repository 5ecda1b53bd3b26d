import { type ImagePath, imagePath } from '../../root/paths.js';
import type { Root } from '../../root/root.js';
import {
  fieldsOf,
  foldersAbove,
  isText,
  type LanguageRecord,
  packageOf,
  type RecordFinder,
  readJson,
  remembered,
} from './record.js';

/** Composer lists all of a project's packages in one file, which its programs read too. So it is kept as it is. */
export function composerRecords(root: Root): RecordFinder {
  const packagesIn = remembered((vendor: ImagePath) => readInstalled(root, vendor));
  return (path) => {
    if (!path.endsWith('.php') && !path.includes('/vendor/')) return [];
    const above = foldersAbove(path);
    // A project may call its vendor folder anything, and have packages installed beside it.
    const lists = above.flatMap((folder) => [packagesIn(folder), packagesIn(imagePath(folder, 'vendor'))]);
    return lists.flatMap((list) => above.map((folder) => list.get(folder)).find(Boolean) ?? []).slice(0, 1);
  };
}

/** By each package's folder. Composer 1 wrote a bare list, without the folders. */
function readInstalled(root: Root, vendor: ImagePath): Map<ImagePath, LanguageRecord> {
  const file = `${vendor}/composer/installed.json`;
  const installed = readJson(root, file);
  const list = fieldsOf(installed).packages ?? installed;
  const records = new Map<ImagePath, LanguageRecord>();
  for (const fields of Array.isArray(list) ? list.map(fieldsOf) : []) {
    const { name, 'install-path': place = `../${name}` } = fields;
    if (!isText(place)) continue;
    const folder = place.startsWith('/') ? imagePath(place) : imagePath(vendor, 'composer', place);
    records.set(folder, { files: [file], read: () => packageOf('composer', fields) });
  }
  return records;
}
