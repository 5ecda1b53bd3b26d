import { isWithin } from '../root/paths.js';
import { type Located, resolve, resolveFile } from '../root/resolve.js';
import { SET_ID } from '../root/root.js';
import { mayRead } from './evidence/files.js';
import { findLibrary } from './evidence/objects.js';
import { isCommand, isOfTheBuilder, isRuntimeFile, isSpare, switchFor, unitOf } from './layout.js';
import type { Context, Grounds, Thing } from './rule.js';

// The one policy on what is left out, whichever rule asks for it.

type Confidence = Grounds['confidence'];

/** The most that one guess may add to the image, and that all of them may. */
const MAX_GUESS_BYTES = 5_000_000;
const MAX_GUESSES_BYTES = 15_000_000;
const WORLD_READABLE = 0o004;

export function isAffordable(price: number, spent: number): boolean {
  return price <= MAX_GUESS_BYTES && spent + price <= MAX_GUESSES_BYTES;
}

/** The paths that a need lists. */
export function pathsOf(need: Thing): readonly string[] {
  if ('library' in need) return [findLibrary(need.caller, need.library)?.spelled ?? need.library];
  if ('files' in need) return need.files;
  if ('trees' in need) return need.trees;
  return ['command' in need ? need.command : 'folder' in need ? need.folder : need.generated];
}

/** The size of the files that a need lists and the image lacks, without what is in its folders and all that they pull in. */
export function ownBytesOf({ source, tree, isExcluded }: Context, need: Thing): number {
  const files = pathsOf(need).flatMap((path) => resolveFile(source, path) ?? []);
  return files.reduce((sum, { path, node }) => sum + (tree.lookup(path) || isExcluded(path) ? 0 : node.size), 0);
}

/** A command that gains privileges comes only if it is declared. */
export function whyRefused({ source, tree }: Context, need: Thing & Grounds) {
  const file = 'command' in need && need.confidence !== 'declared' ? resolveFile(source, need.command) : undefined;
  if (!file || !(file.node.mode & SET_ID) || tree.lookup(file.path)) return undefined;
  return { size: file.node.size, cause: 'it is setuid or setgid' };
}

/** What is in a folder under /var is the builder's own state: its logs, caches and databases. */
export function comesEmpty({ path, node }: Located, confidence: Confidence): boolean {
  return confidence !== 'declared' && node.type === 'directory' && isWithin(path, '/var');
}

/** Whether something in a tree comes with it. */
export function isWanted(context: Context, { path, node }: Located, confidence: Confidence): boolean {
  const isNeeded = (each: string) => (confidence === 'declared' ? !isSpare(each) : isRuntimeFile(each));
  const target = node.type === 'symlink' ? resolve(context.source, path) : { path, node };
  if (!target) return isNeeded(path) && node.type === 'symlink' && !node.target.includes('/doc/');
  const governing = switchFor(target.path);
  if (governing && context.switches[governing] === 'off') return false;
  if (isOfTheBuilder(path) || isOfTheBuilder(target.path) || !mayRead(context.source, target)) return false;
  if (confidence !== 'declared' && isPrivate(target)) return false;
  if (target.path === path) return isNeeded(path);
  // A link may lead to a folder that many programs share, or to a command that nothing shows to be needed.
  if (target.node.type === 'directory' && !unitOf(target.path) && unitOf(path)) return isWithin(path, target.path);
  return isNeeded(path) && isNeeded(target.path) && (!isCommand(target.path) || context.objects.has(target.path));
}

/** What a distribution ships for every processor or for an interpreter, less what is called like a plug-in, a key or settings. */
const PORTABLE = /^\/usr\/((share|include)\/|lib\/.*\.(py|rb|pm|go|h|beam|zo|dep)$)/;
const WORTH_A_LOOK = /\/\.|key|secret|cred|passw|priv|conf|\.(so|node|pem|p12|pfx|env|ini|json|ya?ml)\b/i;

/** Opening each of a package's thousands of sources, headers and fonts would take most of the time of planning. */
export function isInert({ database }: Context, { path, node }: Located): boolean {
  const isPlain = node.type === 'file' && (node.mode & 0o7777) === 0o644;
  return isPlain && PORTABLE.test(path) && !WORTH_A_LOOK.test(path) && database.knownOwnerOf(path) !== undefined;
}

/** Passwords, privileges and state. */
function isPrivate({ path, node }: Located): boolean {
  const isOpen = (node.mode & WORLD_READABLE) !== 0;
  if (isWithin(path, '/etc') && !isOpen) return true;
  if (node.type !== 'file') return false;
  const isGeneratedByInstallation = isWithin(path, '/var/lib') && node.uid === 0 && isOpen;
  const isState = isWithin(path, '/var') && !isGeneratedByInstallation && !isWithin(path, '/var/www');
  return isState || (node.mode & SET_ID) !== 0;
}
