import { listSome } from '../../core/wording.js';
import { isSpare } from '../../needs/layout.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { childOf, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { realPathToBe, resolve } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import type { Trace } from '../../trace/trace.js';
import { ruleFor } from './misses.js';
import { holdsModules, moduleOf } from './places.js';
import { newAmong, type Remedy } from './remedy.js';

/** Up to this many files or modules of one folder get a flag each. */
const FEW = 4;
/** A list of more names is hard to read, and the folder is probably needed as a whole. */
const MANY = 12;
/** How much that the test did not use may stay: in any case, and to spare the user a long list. */
const SPARE_BYTES = { always: 1e6, forBrevity: 32e6 };

/** What a run that passed tells about the additions. */
interface Usage {
  readonly source: Root;
  /** The image without them. */
  readonly before: Root;
  /** Real paths that the run touched, with the links on their way. */
  readonly used: readonly ImagePath[];
  readonly listed: ReadonlySet<ImagePath>;
}

/** Smaller cures that the trace of a passing run suggests, the smallest first. Each has yet to be tried. */
export function narrowed(before: Plan, trace: Trace, cure: readonly Remedy[]): Remedy[][] {
  const usage = usageOf(before, trace);
  const touched = cure.filter((remedy) => isTouched(usage, remedy));
  const outermost = touched.filter((remedy) => !touched.some((other) => covers(usage, other, remedy)));
  const parts = newAmong(outermost.flatMap((remedy) => narrow(usage, remedy)));
  const isIdle = ({ option, value }: Remedy) =>
    option === 'mkdir' && !usage.used.some((path) => path !== value && isWithin(path, value));
  return [parts.filter((remedy) => !cure.includes(remedy) || !isIdle(remedy)), parts, outermost];
}

function usageOf(plan: Plan, { files }: Trace): Usage {
  const { source } = plan;
  const before = imageOf(plan);
  const used = new Set<ImagePath>();
  const listed = new Set<ImagePath>();
  for (const [spelled, uses] of files) {
    const found = resolve(source, spelled);
    const real = found?.path ?? realPathToBe(source, spelled);
    const links = found?.trail.flatMap(({ path, node }) => (node.type === 'symlink' ? path : [])) ?? [];
    for (const path of [...links, ...(real ? [real] : [])]) if (!isSpare(path) && !before.lookup(path)) used.add(path);
    if (found?.node.type === 'directory' && (uses.has('list') || uses.has('read'))) listed.add(found.path);
  }
  return { source, before, used: [...used], listed };
}

function isTouched({ source, used, listed }: Usage, { option, value }: Remedy): boolean {
  if (option === 'with')
    return value === 'nss' || used.some((path) => ruleFor({ path }) === value || isWithin(path, `/${value}`));
  if (option !== 'include' && option !== 'mkdir') return true;
  const found = resolve(source, value);
  const real = found?.path ?? (value as ImagePath);
  return (
    listed.has(real) ||
    used.some(
      (path) => isWithin(path, real) || found?.trail.some((step) => step.path === path && step.node.type === 'symlink'),
    )
  );
}

/** Whether `outer` makes `inner` needless: a folder brings what is in it, and anything brings the folders above it. */
function covers({ source }: Usage, outer: Remedy, inner: Remedy): boolean {
  if (outer === inner || outer.option !== 'include') return false;
  const folder = resolve(source, outer.value)?.path ?? outer.value;
  if (inner.option === 'mkdir') return isWithin(folder, inner.value) || isWithin(inner.value, folder);
  return inner.option === 'include' && inner.value !== outer.value && isWithin(inner.value, outer.value);
}

function narrow(usage: Usage, remedy: Remedy): Remedy[] {
  const found = remedy.option === 'include' ? resolve(usage.source, remedy.value) : undefined;
  if (found?.node.type !== 'directory') return [remedy];
  const parts = partsOf(usage, found.path);
  if (parts[0] === found.path) return [remedy];
  const spelled = (path: string) => remedy.value + path.slice(found.path.length);
  const homeOf = (path: ImagePath) => (holdsModules(parentOf(path)) ? parentOf(path) : found.path);
  const included = [...new Set(parts.map(homeOf))].flatMap((home) => {
    const names = parts.filter((path) => homeOf(path) === home).map((path) => path.slice(home.length + 1));
    return flagsFor(remedy, spelled(home), names);
  });
  // Of a folder that was only looked at, it may be enough that it is there.
  const empty = usage.used
    .filter((path) => isWithin(path, found.path) && usage.source.lookup(path)?.type === 'directory')
    .filter((path) => !parts.some((part) => isWithin(path, part) || isWithin(part, path)));
  return [...included, ...empty.map((path): Remedy => ({ ...remedy, option: 'mkdir', value: path, evidence: path }))];
}

/** A flag for each of a few names in a folder, and one with braces for many. */
function flagsFor(remedy: Remedy, folder: string, names: readonly string[]): Remedy[] {
  const plain = names.length > FEW && isPlain(folder) ? names.filter(isPlain) : [];
  const together = plain.length > 1 ? plain : [];
  const joint = { ...remedy, value: `${folder}/{${together.join()}}`, evidence: `${listSome(together)} in ${folder}` };
  const single = names.filter((name) => !together.includes(name)).map((name) => `${folder}/${name}`);
  return [...(together.length > 0 ? [joint] : []), ...single.map((value) => ({ ...remedy, value, evidence: value }))];
}

/** The paths to name in place of a folder: itself, or what the run used of it. */
function partsOf(usage: Usage, folder: ImagePath): ImagePath[] {
  const { source, before, listed } = usage;
  if (source.lookup(folder)?.type !== 'directory' || (moduleOf(folder) === folder && !before.lookup(folder)))
    return [folder];
  const used = usage.used.filter((path) => path !== folder && isWithin(path, folder));
  const names = new Set(
    used.map((path) =>
      path
        .slice(folder.length + 1)
        .split('/', 1)
        .join(),
    ),
  );
  const present = [...names].map((name) => childOf(folder, name)).filter((path) => source.lookup(path));
  const parts = present.sort().flatMap((path) => partsOf({ ...usage, used }, path));

  const isPresent = (name: string) => before.lookup(childOf(folder, name)) || isSpare(childOf(folder, name));
  const hasHidden = source.list(folder).some((name) => name.startsWith('.') && !names.has(name));
  const whole = addedBytes(usage, folder);
  const spare = whole - parts.reduce((sum, path) => sum + addedBytes(usage, path), 0);
  if (holdsModules(folder)) return parts.length > MANY && spare <= whole / 10 ? [folder] : parts;
  // A project's folder is listed by its interpreter, and holds notes and logs beside the few files that were used.
  const isMostlyUsed = 2 * present.length >= source.list(folder).filter((name) => !isPresent(name)).length;
  const isWanted =
    parts.length === 0 ||
    (!hasHidden && (parts.length > MANY || (isMostlyUsed && (parts.length > FEW || listed.has(folder)))));
  const limit = parts.length > MANY ? SPARE_BYTES.forBrevity : SPARE_BYTES.always;
  const hasModules = parts.some((path) => moduleOf(path) && !moduleOf(folder));
  return isWanted && spare <= (hasModules ? SPARE_BYTES.always : limit) ? [folder] : parts;
}

function addedBytes({ source, before }: Usage, top: ImagePath): number {
  const node = source.lookup(top);
  const all = node?.type === 'directory' ? [...walk(source, top)] : [{ path: top, node }];
  return all.reduce((sum, { path, node }) => sum + (node?.type === 'file' && !before.lookup(path) ? node.size : 0), 0);
}

/** Whether it means itself in a glob. */
function isPlain(path: string): boolean {
  return /^[\w/.@+-]+$/.test(path) && !path.includes('..');
}
