import { childOf, type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolve, resolveFolder } from '../../root/resolve.js';
import type { Context } from '../context.js';
import { type Code, pathsIn } from '../text.js';
import { governorOf, isIntegration, isPublicLibrary, unitOf } from './layout.js';
import { namesUnit } from './naming.js';
import { because, type Subject } from './subject.js';
import { take } from './take.js';

// What a program needs when no package speaks for it: after `make install`, or in a root with no database.

const UNDER_PREFIX = ['share', 'lib', 'lib64', 'libexec', 'etc'];
/** A compiler leaves the paths of source files in a program, for its error messages. */
const SOURCE_CODE = /\.(c|cc|cpp|h|hpp|tcc|go|rs|s|S|zig)$|\/lib\/(go(-[\d.]+|lang)?|gcc|rustlib)(\/|$)/;

/** The folders under the program's prefix that are called after it, or that its code names. */
export async function addPrefixData(context: Context, subject: Subject, code: readonly Code[]): Promise<void> {
  const { source } = context.plan;
  const prefix = prefixOf(subject.path);
  const names = [nameOf(subject.path), nameOf(subject.spelled)];
  const isShared = prefix === '/' || prefix === '/usr';
  for (const folder of prefix ? UNDER_PREFIX.flatMap((name) => resolveFolder(source, `${prefix}/${name}`) ?? []) : []) {
    for (const unit of source.list(folder).map((name) => childOf(folder, name))) {
      const isOwn = names.includes(nameOf(unit).replace(/-?[\d.]+$|\.conf$/, '')) || names.includes(nameOf(unit));
      if (governorOf(unit) || /\.so(\.|$)|^(glibc-hwcaps|tls|\w+-linux-\w+|node_modules|python.*)$/.test(nameOf(unit)))
        continue;
      if (isOwn || (!isShared && namesUnit(code, unit)))
        await take(context, unit, because('under its prefix', subject));
    }
  }
}

/** The files and folders that code spells out in full. A folder that some package owns is that package's world. */
export async function addNamedPaths(context: Context, code: Code & { readonly path: ImagePath }): Promise<void> {
  const { plan, database } = context;
  const prefix = prefixOf(code.path);
  const own =
    prefix && !isWithin(prefix, '/usr') && prefix !== '/' ? UNDER_PREFIX.map((name) => `${prefix}/${name}/`) : [];
  for (const path of pathsIn(code, ['/usr/', '/etc/', '/opt/', ...own]).map((each) => imagePath(each))) {
    const unit = unitOf(path);
    const isPrivate = own.some((folder) => path.startsWith(folder));
    if (!isPrivate && (!unit || isIntegration(unit) || isWithin(code.path, path) || /\/s?bin(\/|$)/.test(path)))
      continue;
    if (
      governorOf(path) ||
      isPublicLibrary(path) ||
      SOURCE_CODE.test(path) ||
      /^\/etc\/(ssl|pki)$|\/lib\/ssl/.test(path)
    )
      continue;

    const variants = listFolder(plan.source, parentOf(path)).filter(
      (name) => name.replace(/\.[a-z]+$/, '') === nameOf(path),
    );
    for (const spelled of new Set([path, ...variants.map((name) => childOf(parentOf(path), name))])) {
      const found = resolve(plan.source, spelled);
      if (
        !found ||
        (found.node.type === 'directory' && !isPrivate && (isWithin(path, '/opt') || database.ownerOf(found.path)))
      )
        continue;
      await take(context, spelled, because('named in it', code));
    }
  }
}

/** `/opt/app` for `/opt/app/bin/app` and `/opt/app/lib/libapp.so`. */
export function prefixOf(path: ImagePath): ImagePath | undefined {
  const prefix = /^(.*)\/(s?bin|libexec|lib(32|64)?(\/\w+-linux-\w+)?)\/[^/]+$/.exec(path)?.[1];
  return prefix === undefined ? undefined : imagePath(prefix);
}
