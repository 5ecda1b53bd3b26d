import { quote } from 'shlex';
import { listSome } from '../core/wording.js';
import { imageOf, type Plan } from '../plan/plan.js';
import { nameOf } from '../root/paths.js';
import { isInPseudoFolder } from '../root/pseudo.js';
import { listFolder, resolve, resolveParents } from '../root/resolve.js';
import { isAccountFile, isIdentity } from './identity.js';
import type { Trace } from './trace.js';

/** Something that a run in the image asked for in vain, though the source has it. */
export interface MissingFile {
  readonly path: string;
  /** The flag that adds it. */
  readonly remedy: string;
}

const RULES: readonly (readonly [rule: string, pattern: RegExp])[] = [
  ['tzdata', /\/zoneinfo(\/|$)/],
  ['locale', /^\/usr\/lib\/locale(\/|$)/],
  ['gconv', /\/gconv(\/|$)/],
  ['terminfo', /\/terminfo(\/|$)/],
  ['certs', /^\/etc\/(ssl\/certs|pki)(\/|$)|\/ssl\/(certs|cert\.pem)/],
  ['nss', /^\/etc\/(services|protocols)$/],
  ['tmp', /^\/tmp$/],
];
/** What libc looks for as a matter of course, and does as well without. */
const OPTIONAL = /^\/etc\/(localtime|host\.conf|gai\.conf|locale\.alias)$|^\/usr\/share\/locale\/|\/charset\.alias$/;
/** Nobody wants these whole. */
const SHARED = /^\/(|etc|tmp|var|(usr\/)?(s?bin|lib|share)|usr)$/;

/** The likeliest cause of a failure comes first: that is what was asked for last. */
export function findMissing(plan: Plan, { files, missing }: Trace): MissingFile[] {
  const image = imageOf(plan);
  // A search that ended well, such as the loader's, misses in other places first.
  const foundNames = new Set([...files.keys()].map(nameOf));
  const lacking = new Map<string, MissingFile>();
  for (const path of [...missing].reverse()) {
    const found = resolve(plan.source, path);
    if (!found || lacking.has(found.path) || resolve(image, path) || isInPseudoFolder(found.path)) continue;
    if (OPTIONAL.test(path) || (isIdentity(path) && !isAccountFile(path))) continue;
    const isSearched = found.node.type === 'directory' ? isSystemFolder(plan, path) : /\.so\b/.test(path);
    if (isSearched && (found.node.type === 'directory' || foundNames.has(nameOf(path)))) continue;
    const isExcluded = [found, ...found.trail].some((step) => plan.isExcluded(step.path));
    lacking.set(found.path, { path, remedy: isExcluded ? 'drop its --exclude' : flagFor(path) });
  }
  return lacking.size > 0 ? [...lacking.values()] : thinnedFolders(plan, files);
}

/** A program that lists a folder asks for nothing in vain: it just sees less. */
function thinnedFolders(plan: Plan, files: Trace['files']): MissingFile[] {
  const image = imageOf(plan);
  const listed = [...files].flatMap(([path, uses]) => (uses.has('list') && !isInPseudoFolder(path) ? [path] : []));
  return listed.reverse().flatMap((path) => {
    const absent = listFolder(plan.source, path).filter((name) => !resolveParents(image, `${path}/${name}`));
    if (absent.length === 0 || SHARED.test(path)) return [];
    return [{ path: `${listSome(absent)} in ${path}`, remedy: flagFor(path) }];
  });
}

function isSystemFolder({ objects }: Plan, path: string): boolean {
  return [...objects.values()].some(({ map }) => map.loader?.defaults.includes(path));
}

function flagFor(path: string): string {
  const rule = isAccountFile(path) ? 'nss' : RULES.find(([, pattern]) => pattern.test(path))?.[0];
  return rule ? `--with ${rule}` : `--include ${quote(path)}`;
}
