import { imagePath, nameOf, parentOf } from '../root/paths.js';
import { readText } from '../root/read.js';
import { listFolder, resolve } from '../root/resolve.js';
import type { Root } from '../root/root.js';

/** The folders that ldconfig would put in the cache, in order. */
export function readLdSoConf(root: Root, file = '/etc/ld.so.conf', seen = new Set<string>()): string[] {
  const real = resolve(root, file)?.path;
  if (real === undefined || seen.has(real)) return [];
  seen.add(real);

  return (readText(root, real) ?? '').split('\n').flatMap((raw) => {
    const line = raw.replace(/#.*/s, '').trim();
    const [word, ...patterns] = line.split(/[ \t]+/);
    // "folder=TYPE" is a relic of libc5.
    if (word !== 'include') return line.startsWith('/') ? [imagePath(line.replace(/=.*/s, ''))] : [];
    return patterns
      .map((pattern) => (pattern.startsWith('/') ? imagePath(pattern) : imagePath(parentOf(imagePath(file)), pattern)))
      .flatMap((pattern) => {
        const matches = listFolder(root, parentOf(pattern)).filter((name) => fitsWildcards(name, nameOf(pattern)));
        return matches.flatMap((name) => readLdSoConf(root, `${parentOf(pattern)}/${name}`, seen));
      });
  });
}

function fitsWildcards(name: string, pattern: string): boolean {
  const source = pattern.replace(/\*+|./gs, (token) =>
    token.startsWith('*') ? '.*' : token === '?' ? '.' : token.replace(/[\\^$.+()[\]{}|]/, '\\$&'),
  );
  return (!name.startsWith('.') || pattern.startsWith('.')) && new RegExp(`^${source}$`, 's').test(name);
}
