import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { fieldsOf, packageOf, type RecordFinder, readJson, remembered } from './record.js';

/** The innermost package on a path. pnpm's store has a `node_modules` for each; Debian calls its own `nodejs`. */
const INSTALLED = /^(?:.*\/node_modules|\/usr\/(?:share|lib(?:\/[^/]+)?)\/nodejs)\/(?:@[^/]+\/)?[^/.@][^/]*(?=\/)/;
/** Anywhere else, a manifest speaks for itself alone. */
const MANIFEST = /^.*(?=\/package\.json$)/;

export function npmRecords(root: Root): RecordFinder {
  const recordsIn = remembered((folder: string) => {
    const manifest = `${folder}/package.json`;
    const read = () => {
      const fields = fieldsOf(readJson(root, manifest));
      return packageOf('npm', { ...fields, license: fieldsOf(fields.license).type ?? fields.license });
    };
    return resolveFile(root, manifest) ? [{ files: [manifest], read }] : [];
  });
  return (path) => {
    const folder = (INSTALLED.exec(path) ?? MANIFEST.exec(path))?.[0];
    return folder === undefined ? [] : recordsIn(folder);
  };
}
