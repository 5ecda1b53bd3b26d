import { childOf, imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolve, resolveFolder } from '../../root/resolve.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { prefixOf } from '../evidence/files.js';
import { namesUnit } from '../evidence/naming.js';
import { existingPathsIn } from '../evidence/strings.js';
import { isIntegration, isPublicLibrary, switchFor, unitOf } from '../layout.js';
import type { Context, Rule, Target } from '../rule.js';

// What a program needs when no package owns it: after `make install`, or in a root with no database.

const UNDER_PREFIX = ['share', 'lib', 'lib64', 'libexec', 'etc'];
const FOR_THE_LOADER = /\.so(\.|$)|^(glibc-hwcaps|tls|\w+-linux-\w+)$/;
/** A compiler leaves the paths of source files in a program, for its error messages. */
const SOURCE_CODE = /\.(c|cc|cpp|h|hpp|tcc|go|rs|s|S|zig)$|\/lib\/(go(-[\d.]+|lang)?|gcc|rustlib)(\/|$)/;
const TLS_FOLDER = /^\/etc\/(ssl|pki)$|\/lib\/ssl/;

/** The folders under the program's prefix that are called after it, or that its code names. */
export const prefixData: Rule = {
  id: 'application/prefix',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, { source }) {
    const prefix = prefixOf(target.path);
    if (target.owner || !prefix) return;
    const names = [nameOf(target.path), nameOf(target.spelled)];
    const isShared = prefix === '/' || prefix === '/usr';
    for (const folder of UNDER_PREFIX.flatMap((name) => resolveFolder(source, `${prefix}/${name}`) ?? [])) {
      for (const name of source.list(folder)) {
        const unit = childOf(folder, name);
        if (switchFor(unit) || FOR_THE_LOADER.test(name) || ECOSYSTEMS.some((each) => each.ownFolder?.test(name)))
          continue;
        const isOwn = names.includes(name.replace(/-?[\d.]+$|\.conf$/, '')) || names.includes(name);
        if (isOwn || (!isShared && namesUnit([target, ...target.ownLibraries], unit)))
          yield { trees: [unit], confidence: 'likely', evidence: 'under its prefix' };
      }
    }
  },
};

/** The files and folders that its code spells out in full. */
export const namedPaths: Rule = {
  id: 'application/named-paths',
  switch: 'data',
  about: ['program', 'script', 'library'],
  *find(target, context) {
    for (const code of target.owner ? [] : [target, ...target.ownLibraries])
      yield { trees: pathsNamedIn(context, code), confidence: 'likely', evidence: 'named in it', by: code.path };
  },
};

function pathsNamedIn({ source, database }: Context, code: Pick<Target, 'path' | 'node' | 'elf'>): string[] {
  const prefix = prefixOf(code.path);
  const own =
    prefix && !isWithin(prefix, '/usr') && prefix !== '/' ? UNDER_PREFIX.map((name) => `${prefix}/${name}/`) : [];
  return existingPathsIn(source, code, ['/usr/', '/etc/', '/opt/', ...own]).flatMap((named) => {
    const path = imagePath(named);
    const unit = unitOf(path);
    const isPrivate = own.some((folder) => path.startsWith(folder));
    if (!isPrivate && (!unit || isIntegration(unit) || isWithin(code.path, path) || /\/s?bin(\/|$)/.test(path)))
      return [];
    if (ECOSYSTEMS.some((each) => each.ownFolder?.test(nameOf(path)))) return [];
    if (switchFor(path) || isPublicLibrary(path) || SOURCE_CODE.test(path) || TLS_FOLDER.test(path)) return [];

    const variants = listFolder(source, parentOf(path)).filter(
      (name) => name.replace(/\.[a-z]+$/, '') === nameOf(path),
    );
    return [...new Set([path, ...variants.map((name) => childOf(parentOf(path), name))])].filter((spelled) => {
      const found = resolve(source, spelled);
      // Skip directories that a package owns, and other programs' homes.
      return found?.node.type !== 'directory' || isPrivate || !(isWithin(path, '/opt') || database.ownerOf(found.path));
    });
  });
}
