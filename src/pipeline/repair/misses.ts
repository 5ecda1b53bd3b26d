import { posix } from 'node:path';
import { isSpare, switchFor } from '../../needs/layout.js';
import type { SwitchName } from '../../needs/switches.js';
import { compileExclusions } from '../../plan/exclude.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { admit } from '../../plan/secrets.js';
import { type ImagePath, nameOf } from '../../root/paths.js';
import { isInPseudoFolder } from '../../root/pseudo.js';
import { listFolder, type Resolution, resolve, resolveFolder, resolveParents } from '../../root/resolve.js';
import { isAccountFile, isIdentity } from '../../trace/identity.js';
import type { Trace } from '../../trace/trace.js';
import type { PipelineSettings } from '../settings.js';
import type { Attempt } from './attempt.js';
import { isTakenWhole, moduleOf } from './places.js';
import type { Remedy } from './remedy.js';
import { wantedPaths } from './wanted.js';

/** Something that a run asked for in vain, though the source has it. */
export interface Miss {
  /** As the program spelled it. */
  readonly path: string;
  readonly found: Resolution;
}

/** What belongs to a rule besides the files that `switchFor` knows. */
const RULES: readonly (readonly [SwitchName, RegExp])[] = [
  // Go falls back on its toolchain's copy.
  ['tzdata', /\/zoneinfo\.zip$/],
  ['certs', /\/ssl\/(certs(\/|$)|cert\.pem$)/],
  ['tmp', /^\/tmp$/],
];

/** What `--without` also keeps out, though a file of the source is a better cure than `--with`. */
const REFUSED_WITH: readonly (readonly [string, RegExp])[] = [
  ['shell', /^(\/usr)?\/bin\/sh$/],
  ['unwind', /\/libgcc_s\.so\.1$/],
  ['fonts', /^\/(etc|usr(\/local)?\/share)\/fonts(\/|$)/],
];

/** Those of `paths` that the source has and the image lacks. The engine's own files are nobody's to add. */
export function missesAmong(plan: Plan, paths: Iterable<string>): Miss[] {
  const image = imageOf(plan);
  const misses = new Map<string, Miss>();
  for (const path of paths) {
    const found = isInPseudoFolder(path) ? undefined : resolve(plan.source, path);
    if (!found || misses.has(found.path) || resolve(image, path)) continue;
    if (isInPseudoFolder(found.path) || found.node.type === 'special') continue;
    if (!isIdentity(path) || isAccountFile(path)) misses.set(found.path, { path, found });
  }
  return [...misses.values()];
}

/** The folders that a run listed, the latest first, with the names that only the source has in them. */
export function listedFolders({ plan, trace }: Attempt): { folder: ImagePath; absent: string[] }[] {
  const image = imageOf(plan);
  return [...trace.files].reverse().flatMap(([path, uses]) => {
    const folder = (uses.has('list') || uses.has('read')) && resolveFolder(plan.source, path);
    if (!folder || isInPseudoFolder(folder)) return [];
    const isAbsent = (each: string) => !resolveParents(image, each) && !isSpare(each);
    return { folder, absent: listFolder(plan.source, folder).filter((name) => isAbsent(`${path}/${name}`)) };
  });
}

/** Whether the trace shows that a run saw just what it would have seen in the source. */
export function lackedNothing(attempt: Attempt): boolean {
  const { plan, trace } = attempt;
  const isThinned = listedFolders(attempt).some(({ absent }) => absent.length > 0);
  return trace.files.size > 0 && !isThinned && missesAmong(plan, wantedPaths(attempt)).length === 0;
}

/** A search that ends well, for a library or along PATH, misses in other places first. */
export function foundElsewhere({ files }: Trace): (miss: Miss) => boolean {
  const names = new Set([...files.keys()].map(nameOf));
  return ({ path, found: { node } }) =>
    node.type === 'file' && (/\.so\b/.test(path) || (node.mode & 0o111) !== 0) && names.has(nameOf(path));
}

export function isSecret(plan: Plan, { found }: Miss): boolean {
  return !admit({ ...plan, job: { ...plan.job, warn() {} } }, found, false);
}

export function ruleFor({ path }: Pick<Miss, 'path'>): SwitchName | undefined {
  return isAccountFile(path) ? 'nss' : (switchFor(path) ?? RULES.find(([, pattern]) => pattern.test(path))?.[0]);
}

/** What would bring it, in the user's terms: a rule, a module, a file with its libraries, a folder to make. */
export function remediesFor(plan: Plan, settings: PipelineSettings, miss: Miss): Remedy[] {
  const { path, found } = miss;
  const remedy = (option: Remedy['option'], value: string): Remedy => ({ option, value, evidence: path });
  const excluding = (settings.content.exclude ?? []).filter((pattern) => {
    const { isExcluded } = compileExclusions(plan.source, [pattern]);
    return [found, ...found.trail].some((step) => isExcluded(step.path) && plan.isExcluded(step.path));
  });
  if (excluding.length > 0) return excluding.map((pattern) => remedy('exclude', pattern));
  if (isSecret(plan, miss)) return [];

  const rule = ruleFor(miss);
  const governing = rule ?? REFUSED_WITH.find(([, pattern]) => pattern.test(path))?.[0];
  if (governing && settings.test.without.includes(governing)) {
    const addition = rule ? remedy('with', rule) : remedy('include', tidy(plan, miss));
    return [remedy('without', governing), { ...addition, against: governing }];
  }
  if (rule) return [remedy('with', rule)];
  const module = moduleOf(found.path);
  if (module && !resolve(imageOf(plan), module)) return [remedy('include', module)];
  const isEmptied = found.node.type === 'directory' && !isTakenWhole(plan.source, found.path);
  return [isEmptied ? remedy('mkdir', found.path) : remedy('include', tidy(plan, miss))];
}

/** The spelling is kept, since the links on its way are needed too. */
function tidy({ source }: Plan, { path, found }: Miss): string {
  const short = posix.normalize(path);
  return resolve(source, short)?.path === found.path ? short : path;
}
