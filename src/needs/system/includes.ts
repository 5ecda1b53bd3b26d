import { fromFolder, type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import type { Content, Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { childrenOf } from '../evidence/files.js';
import type { ImageRule } from '../rule.js';

/** As OpenSSL, Kerberos, MySQL, nginx, Apache, ssh and PAM spell it. */
const INCLUDE = /^[ \t]*[.@!%]?include(?:_?dir|optional|_if_exists)?[ \t=:]+["']?([\w./*+-]+)/gim;
const OTHER_FOLDERS = ['/usr/local/etc', '/usr/lib/ssl', '/usr/local/ssl'];
const MAX_SETTINGS_BYTES = 256_000;

/** The rule is asked again whenever the image has grown. */
const known = new WeakMap<Content, readonly string[]>();

/** Settings that come without a file that they include are worse than none: most readers stop with an error. */
export const includedSettings: ImageRule = {
  id: 'system/includes',
  switch: 'data',
  *find(_, { source, tree }) {
    const dataIn = (folder: ImagePath) =>
      [...walk(tree, folder)].flatMap(({ path, node }) =>
        node.reason.kind === 'data' && node.type !== 'directory' ? path : [],
      );
    const elsewhere = OTHER_FOLDERS.flatMap((folder) => dataIn(imagePath(folder)));
    const files = new Set([...dataIn(imagePath('/etc')), ...elsewhere.filter((path) => /\.co?nf$/.test(path))]);
    for (const file of files) {
      for (const spelled of includesIn(tree, file)) {
        const found = matching(source, imagePath(fromFolder(parentOf(file), spelled)));
        // A whole folder counts only in /etc: elsewhere the word may mean a compiler's headers.
        const trees = found.filter(
          (path) => !isWithin(file, path) && (isWithin(path, '/etc') || resolveFile(source, path)),
        );
        yield {
          trees: trees.filter((path) => !tree.lookup(path)),
          confidence: 'likely',
          evidence: 'included',
          by: file,
        };
        for (const path of trees) for (const each of [path, ...dataIn(path)]) files.add(each);
      }
    }
  },
};

function includesIn(root: Root, path: ImagePath): readonly string[] {
  const node = resolveFile(root, path)?.node;
  if (!node || node.size > MAX_SETTINGS_BYTES) return [];
  const found =
    known.get(node.content) ?? Array.from(readText(root, path)?.matchAll(INCLUDE) ?? [], ([, spelled = '']) => spelled);
  known.set(node.content, found);
  return found;
}

/** The last name may have a `*` in it. */
function matching(source: Root, pattern: ImagePath): ImagePath[] {
  if (!pattern.includes('*')) return resolve(source, pattern) ? [pattern] : [];
  const name = nameOf(pattern).replace(/[.+]/g, '\\$&').replace(/\*+/g, '.*');
  return childrenOf(source, parentOf(pattern), new RegExp(`^${name}$`));
}
