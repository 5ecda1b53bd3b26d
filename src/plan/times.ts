import { BundleError } from '../core/error.js';
import type { ImagePath } from '../root/paths.js';
import { readHead, readWhole } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import type { Content, FileNode } from '../root/root.js';
import { walk } from '../root/walk.js';
import { amend } from './place.js';
import { type Entry, imageOf, type Plan } from './plan.js';

/** The last second that a tar header and a .pyc file can both hold. */
const LATEST = 2 ** 32 - 1;
/** From Python 3.7 on, a word of flags comes before the time (PEP 552). Python 2's numbers are above 20000. */
const hasFlags = (magic: number) => magic < 3000 || (magic >= 3392 && magic < 20_000);

/** The one time that everything we write has, in seconds: SOURCE_DATE_EPOCH, or 0. */
export function sourceDate(): number {
  const given = process.env.SOURCE_DATE_EPOCH?.trim() || '0';
  if (/^\d+$/.test(given) && Number(given) <= LATEST) return Number(given);
  throw new BundleError('USAGE', `cannot use SOURCE_DATE_EPOCH=${given}: it is not a number of seconds since 1970`, {
    hint: 'set it like SOURCE_DATE_EPOCH=$(git log -1 --format=%ct)',
  });
}

/** That time as an image's config and an SBOM write it. */
export function creationTime(): string {
  return new Date(sourceDate() * 1000).toISOString().replace('.000', '');
}

/** Gives every entry the same time. Compiled Python files record their source's time, and are kept in step. */
export function normaliseTimes(plan: Plan): void {
  const mtime = sourceDate();
  // These come first, since each .pyc is judged by the time that its source still has.
  for (const { path, node } of walk(plan.tree)) {
    const content = node.type === 'file' && restampedBytecode(plan, path, node, mtime);
    if (content) amend(plan, path, { content });
  }
  for (const { path } of walk(plan.tree)) amend(plan, path, { mtime });
}

/** Bytecode that was valid stays valid, and bytecode that was stale stays stale. */
function restampedBytecode(plan: Plan, path: ImagePath, file: Entry & FileNode, time: number): Content | undefined {
  const source = /\.py[co]$/.test(path) && resolveFile(imageOf(plan), sourceOf(path));
  if (!source) return undefined;
  const head = readHead(file, 12);
  if (head.length < 12 || head.toString('latin1', 2, 4) !== '\r\n') return undefined;
  const offset = hasFlags(head.readUInt16LE(0)) ? 8 : 4;
  // With flags set, it records a hash of the source instead.
  if (offset === 8 && head.readUInt32LE(4) !== 0) return undefined;

  // A source that the base already has keeps the base's time.
  const isOurs = plan.tree.lookup(source.path) !== undefined;
  const before = isOurs ? source : file.origin && resolveFile(plan.source, sourceOf(file.origin));
  const after = isOurs ? time : stampOf(source.node);
  const recorded = head.readUInt32LE(offset);
  const wasValid = recorded === stampOf((before || source).node);
  if (wasValid === (recorded === after)) return undefined;

  const bytes = Buffer.from(readWhole(file));
  bytes.writeUInt32LE(wasValid ? after : ~after >>> 0, offset);
  return { bytes };
}

/** `a/__pycache__/b.cpython-311.opt-1.pyc` and `a/b.pyc` both come from `a/b.py`. */
function sourceOf(bytecode: string): string {
  return bytecode.replace(/\/__pycache__\/([^/]+?)\.[^./]+(\.opt-\w+)?\.pyc$/, '/$1.pyc').slice(0, -1);
}

function stampOf({ mtime }: FileNode): number {
  return Math.trunc(mtime) >>> 0;
}
