import { listSome } from '../../core/wording.js';
import { isOfTheBuilder, isSpare } from '../../needs/layout.js';
import type { Plan } from '../../plan/plan.js';
import { type ImagePath, imagePath, isWithin, nameOf } from '../../root/paths.js';
import { listFolder, resolve } from '../../root/resolve.js';
import { isAccountFile } from '../../trace/identity.js';
import type { PipelineSettings } from '../settings.js';
import { absentAccounts, readsAccounts } from './accounts.js';
import type { Attempt } from './attempt.js';
import { accessToFolders, foldersAbove, MADE_AT_BOOT, unmadeFolders } from './folders.js';
import { foundElsewhere, listedFolders, type Miss, missesAmong, remediesFor } from './misses.js';
import { areaOf, isShared, isTakenWhole } from './places.js';
import { isBarred, type Remedy } from './remedy.js';
import { wantedPaths } from './wanted.js';

/** What libc looks for as a matter of course, and does as well without. */
const ROUTINE = /^\/etc\/(host\.conf|gai\.conf|locale\.alias)$|\/share\/locale(\/|$)|\/charset\.alias$/;
const FIRST_PERSON = 1000;

/**
 * What might make a failed attempt pass, the likeliest group first. `tried` is what it already had. The last group goes
 * against the user's `--exclude` and `--without`.
 */
export function candidatesOf(attempt: Attempt, settings: PipelineSettings, tried: readonly Remedy[]): Remedy[][] {
  const { plan, trace } = attempt;
  const words = wordsOf(attempt);
  const lacking = [...wantedPaths(attempt).reverse(), ...pathsIn(words), ...namedInSharedFolders(attempt, words)];
  const misses = missesAmong(plan, lacking).filter(({ found }) => !isLibraryFolder(plan, found.path));
  const isFound = foundElsewhere(trace);
  const isRoutine = (miss: Miss) =>
    ROUTINE.test(miss.path) ||
    isSpare(miss.path) ||
    isFound(miss) ||
    (isOfTheBuilder(miss.path) && !isAccountFile(miss.path));
  const remedies = (some: readonly Miss[]) => some.map((miss) => remediesFor(plan, settings, miss));
  const allowed = (some: readonly Miss[]) => remedies(some).flatMap((each) => (each.some(isBarred) ? [] : each));

  const likely = allowed(misses.filter((miss) => !isRoutine(miss)));
  const folders = foldersAbove(plan, settings, lacking);
  const accounts = readsAccounts(attempt) && !settings.test.without.includes('nss') ? absentAccounts(plan) : [];
  // A rule may not cover all that lies in its folders, and a tidied path may have lost a folder on its way.
  const asSpelled = misses.filter((miss) => !isAccountFile(miss.path) && allowed([miss])[0]?.option !== 'mkdir');
  return [
    [
      ...likely.map((remedy) => widened(plan, remedy, tried)),
      ...folders.filter(({ value }) => MADE_AT_BOOT.test(value)),
      ...accounts.filter(({ name }) => words.has(name)).map(({ remedy }) => remedy),
    ],
    // These are large, and most are listed by an interpreter as a matter of course.
    thinnedFolders(attempt),
    [
      ...allowed(misses.filter(isRoutine)),
      ...folders,
      ...unmadeFolders(attempt, pathsIn(words)),
      ...accessToFolders(attempt),
      ...accounts.filter(({ id }) => id < FIRST_PERSON).map(({ remedy }) => remedy),
    ],
    asSpelled
      .filter((miss) => !isRoutine(miss) && allowed([miss]).length > 0)
      .map(({ path }) => ({ option: 'include', value: path, evidence: path })),
    accounts.map(({ remedy }) => remedy),
    remedies(misses).flatMap((each) => (each.some(isBarred) ? each : [])),
  ];
}

/** What a run in the source used and the image lacks. A program may find its files in ways that no miss shows. */
export function candidatesFromSource({ plan }: Attempt, inSource: Attempt, settings: PipelineSettings): Remedy[] {
  const misses = missesAmong(plan, inSource.trace.files.keys()).filter(({ path }) => !isSpare(path));
  return misses.flatMap((miss) => remediesFor(plan, settings, miss));
}

/** A program that comes back for more from one place would take a run for each file, so it gets the whole place. */
function widened({ source }: Plan, remedy: Remedy, tried: readonly Remedy[]): Remedy {
  const areaFor = ({ option, value }: Remedy) => {
    const found = option === 'include' ? resolve(source, value) : undefined;
    return found && areaOf(source, found.path);
  };
  const area = areaFor(remedy);
  if (!area || tried.some(({ value }) => value === area)) return remedy;
  return tried.some((each) => areaFor(each) === area) ? { ...remedy, value: area } : remedy;
}

/** A program that lists a folder asks for nothing in vain: it just sees less. */
function thinnedFolders(attempt: Attempt): Remedy[] {
  const { plan } = attempt;
  return listedFolders(attempt).flatMap(({ folder, absent }) => {
    if (absent.length === 0 || !isTakenWhole(plan.source, folder)) return [];
    return { option: 'include', value: folder, evidence: `${listSome(absent)} in ${folder}` };
  });
}

/** Of a folder that is too large to try whole, what the program names in its complaint. Libraries go by their stems. */
function namedInSharedFolders(attempt: Attempt, words: ReadonlySet<string>): string[] {
  const { plan, trace } = attempt;
  const asksLoader = [...trace.files.keys(), ...trace.missing].some((path) => nameOf(path) === 'ldconfig');
  const folders = [...listedFolders(attempt).map(({ folder }) => folder), ...(asksLoader ? libraryFolders(plan) : [])];
  return [...new Set(folders)]
    .filter((folder) => !isTakenWhole(plan.source, imagePath(folder)))
    .flatMap((folder) => listFolder(plan.source, folder).map((name) => `${folder}/${name}`))
    .filter((path) => !path.endsWith('.a') && words.has(nameOf(path).replace(/(?<=.)\..*/, '')));
}

/** The words of the last run's complaints. */
function wordsOf({ runs }: Attempt): Set<string> {
  const { stdout = '', stderr = '' } = runs.at(-1) ?? {};
  const words = `${stdout.slice(-8192)} ${stderr.slice(-8192)}`.match(/[\w/@+][\w/.@+-]*/g) ?? [];
  return new Set(words.map((word) => word.replace(/\.+$/, '')));
}

function pathsIn(words: ReadonlySet<string>): string[] {
  return [...words].filter((word) => /^\/[^/]/.test(word));
}

function libraryFolders({ objects }: Plan): string[] {
  return [...new Set([...objects.values()].flatMap(({ map }) => map.loader?.defaults ?? []))];
}

/** The loader looks at each of its folders, and goes on to the next. */
function isLibraryFolder(plan: Plan, path: ImagePath): boolean {
  return isShared(path) && /\/lib/.test(path) && !isWithin(path, '/var') && libraryFolders(plan).includes(path);
}
