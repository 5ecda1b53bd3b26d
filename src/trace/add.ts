import { compareNames } from '../core/names.js';
import { isInScratchFolder } from '../host/scratch.js';
import { addPath } from '../plan/add.js';
import { putOnPath } from '../plan/closure.js';
import { copyResolved } from '../plan/copy.js';
import type { Plan, Reason, TracedFacts } from '../plan/plan.js';
import { admit } from '../plan/secrets.js';
import { type ImagePath, imagePath, parentOf, TOP } from '../root/paths.js';
import { isInPseudoFolder } from '../root/pseudo.js';
import { realPathToBe, resolve, resolveFolder, resolveParents } from '../root/resolve.js';
import { type CreatedOn, findCreated, placeOf } from './created.js';
import { isAccountFile, isIdentity } from './identity.js';
import type { Trace, Use } from './trace.js';

/**
 * `builder` is a machine or root whose accounts and network settings are not the image's, and which may hold what the
 * run wrote. An `image` is as it was before the run, and all of it is the program's own.
 */
export type SourceKind = 'builder' | 'image';

/** The strongest use comes first, and is given as the reason. */
const REASONS: readonly (readonly [Use, string])[] = [
  ['execute', 'executed'],
  ['write', 'written to'],
  ['read', 'read'],
  ['list', 'listed'],
];
const INDEX_PAGE = /\/index\.(html?|php)$/;
const FOR_WRITING: Reason = { rule: 'trace', detail: 'written to', kind: 'traced' };

/** Adds what the traced runs used, each ELF file with its closure, and the folders that they wrote to. */
export async function addTrace(plan: Plan, trace: Trace, kind: SourceKind): Promise<void> {
  const { source } = plan;
  const { users, groups } = trace;
  const locatesItself = trace.files.has('/proc/self/exe');
  const isOnNetwork = [...trace.sockets].some((kind) => /^inet6? stream$/.test(kind));
  const facts: TracedFacts = {
    executed: new Set(),
    commands: new Set(),
    read: new Set(),
    folders: new Set(),
    isOnNetwork,
    served: new Set(isOnNetwork ? indexedFolders(plan, trace) : []),
    users,
    groups,
    readsAccounts: false,
    locatesItself,
  };
  const createdOn = kind === 'builder' ? findCreated(source, trace) : () => undefined;
  const moved = movedInputs(plan);

  for (const [spelled, uses] of programsFirst(trace)) {
    await plan.job.checkpoint();
    const place = placeOf(source, spelled);
    if (place === undefined || isInPseudoFolder(place) || isInPseudoFolder(spelled)) continue;
    // /dev/fd/1 leads to a pipe of ours.
    if (isInScratchFolder(place)) continue;
    const real = (uses.size > 1 || !uses.has('link') ? realPathToBe(source, spelled) : undefined) ?? place;
    if (uses.has('execute')) facts.executed.add(real);
    if (uses.has('execute')) facts.commands.add(spelled);
    if (uses.has('read')) facts.read.add(real);
    if (kind === 'builder' && (isIdentity(place) || isIdentity(real))) {
      facts.readsAccounts ||= isAccountFile(place);
      continue;
    }

    const created = createdOn(place) ?? createdOn(real);
    if (uses.has('create') || uses.has('write')) addFoldersAbove(plan, spelled, created ?? real, createdOn);
    const reason: Reason = {
      kind: 'traced',
      rule: 'trace',
      detail: REASONS.find(([use]) => uses.has(use))?.[1] ?? 'looked at',
    };
    if (moved.has(real)) continue;
    if (created || source.lookup(real)?.type === 'symlink') {
      addLinkItself(plan, spelled, reason, createdOn);
      continue;
    }
    if (!addPath(plan, spelled, reason, { isData: !uses.has('execute') })) continue;

    if (source.lookup(real)?.type === 'file') facts.folders.add(parentOf(real));
    else if (uses.has('list') || uses.has('read')) facts.folders.add(real);
    if (kind === 'builder' && uses.has('execute')) keepOnPath(plan, spelled, reason);
  }
  plan.traced = facts;
}

function indexedFolders({ source }: Plan, { files, missing }: Trace): ImagePath[] {
  const pages = [...files.keys(), ...missing].filter((path) => INDEX_PAGE.test(path));
  return pages.flatMap((path) => resolveFolder(source, path.replace(INDEX_PAGE, '/')) ?? []);
}

/** So that a plug-in finds the process that it was loaded into. */
function programsFirst({ files }: Trace): [string, Set<Use>][] {
  const isRun = (uses: ReadonlySet<Use>) => Number(uses.has('execute'));
  return [...files].sort(([a, usesOfA], [b, usesOfB]) => isRun(usesOfB) - isRun(usesOfA) || compareNames(a, b));
}

/** A link is kept even where its target is not, as with a log file that leads elsewhere. */
function addLinkItself(plan: Plan, spelled: string, reason: Reason, createdOn: CreatedOn): void {
  const link = resolveParents(plan.source, spelled);
  if (link?.node.type !== 'symlink' || createdOn(link.path) || !admit(plan, link, false)) return;
  copyResolved(plan, link, reason);
}

/** The folder that `written` is in, both really and as it was `spelled`, unless the run makes that itself. */
function addFoldersAbove(plan: Plan, spelled: string, written: ImagePath, createdOn: CreatedOn): void {
  for (const start of [spelled, written]) {
    for (let folder = parentOf(start as ImagePath); folder !== TOP; folder = parentOf(folder)) {
      const real = resolveFolder(plan.source, folder);
      if (real === undefined || createdOn(real)) continue;
      if (!isInPseudoFolder(real)) addPath(plan, folder, FOR_WRITING);
      break;
    }
  }
}

/** The real paths of inputs that `--install-to` has put elsewhere. They ran from there, but need no second copy. */
function movedInputs({ programs, source }: Plan): Set<ImagePath | undefined> {
  const moved = programs.filter(
    ({ path, sourcePath }) => resolve(source, path)?.path !== resolve(source, sourcePath)?.path,
  );
  return new Set(moved.map(({ sourcePath }) => resolve(source, sourcePath)?.path));
}

/** A child program may have been found on the builder's PATH, which the image does not have. */
function keepOnPath(plan: Plan, spelled: string, reason: Reason): void {
  const isInput = plan.programs.some(({ sourcePath }) => sourcePath === spelled);
  const folder = parentOf(imagePath(spelled));
  if (!isInput && plan.environment.commandPath.some((each) => imagePath(each) === folder))
    putOnPath(plan, spelled, reason);
}
