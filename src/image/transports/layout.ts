import { mkdirSync, readFileSync, renameSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { BundleError, cannot, errnoOf } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { native } from '../../core/names.js';
import { stageContent, stageFile, temporarySibling } from '../../host/staging.js';
import { hostNode, hostRoot, listHostFolder } from '../../root/host-root.js';
import { childOf, type HostPath, hostPath } from '../../root/paths.js';
import { readChunks, readWhole } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import { type Document, distinct, isIntact, newDocument } from '../blob.js';
import { writeFile } from '../chunks.js';
import { ANNOTATIONS, type Descriptor, indexShape, MEDIA_TYPES, parseDocument } from '../formats.js';
import { type Artifact, contentOf, describe, manifestsOf, type Referrer } from '../image.js';
import type { Offer } from '../load.js';
import type { LocalReference } from '../reference.js';
import { attachedTo, extendList, referrersTag, subjectsIn } from '../referrers.js';
import { type Label, labelEntries } from './labels.js';
import { blobPath, type FindFile, INDEX_FILE, MARKER, MARKER_FILE, offersInLayout } from './layout-read.js';

const COPY_SIZE = 256 * 1024;
const LOCK_PATIENCE_MS = 5000;

export function readLayout(source: LocalReference): Promise<Offer[]> {
  // Links in a layout resolve inside it, like those in an archive.
  const root = hostRoot(source.path);
  const find: FindFile = (path) => {
    const file = resolveFile(root, path)?.node;
    return file && { size: file.size, read: () => readChunks(file) };
  };
  return offersInLayout(find, source);
}

/** Adds the image to a layout, new or not. Other tags stay, and the index changes last. */
export async function writeLayout(job: Job, artifact: Artifact, target: LocalReference, labels: readonly Label[]) {
  const folder = hostPath(target.path);
  assertLayoutOrEmpty(folder, target.spelled);
  const reused = Buffer.allocUnsafe(COPY_SIZE);
  for (const blob of distinct([...contentOf(artifact), ...manifestsOf(artifact), ...attachedTo(artifact)])) {
    const path = hostPath(folder, blobPath(blob.digest));
    if (!(await isIntact(path, blob))) await writeFile(job, stageFile(job, path), blob.read(reused), target.spelled);
  }
  if (!hostNode(childOf(folder, MARKER_FILE))) stageContent(job, childOf(folder, MARKER_FILE), MARKER);
  stageIndex(job, childOf(folder, INDEX_FILE), (present) => [
    ...labelEntries(artifact, labels),
    ...subjectsIn(artifact).flatMap(({ subject, referrers }) =>
      listReferrers(job, folder, present, subject, referrers),
    ),
  ]);
}

/**
 * The entries for what is attached to an image. oras looks for a referrer's own entry, and regctl for the list under the
 * referrers tag. That list may have earlier ones in it, so its blob is written only here, under the lock.
 */
function listReferrers(
  job: Job,
  folder: HostPath,
  present: readonly Descriptor[],
  subject: Document,
  referrers: readonly Referrer[],
): Descriptor[] {
  const tag = referrersTag(subject.digest);
  const old = present.find((entry) => tagOf(entry) === tag);
  const file = old && resolveFile(hostRoot(folder), blobPath(old.digest));
  const list = extendList(file && newDocument(MEDIA_TYPES.index, readWhole(file.node)), referrers, `${folder}:${tag}`);
  const path = hostPath(folder, blobPath(list.digest));
  replaceFile(temporarySibling(job, path), path, list.bytes);
  return [...referrers.map(({ listed }) => listed), { ...describe(list), annotations: { [ANNOTATIONS.tag]: tag } }];
}

function assertLayoutOrEmpty(folder: HostPath, spelled: string): void {
  const refuse = (problem: string) =>
    new BundleError('BAD_OUTPUT', `cannot write ${spelled}: ${problem}`, {
      hint: 'name a new or empty folder, or write one file with oci-archive:',
    });
  if (statSync(native(folder), { throwIfNoEntry: false })?.isDirectory() === false) throw refuse('it is not a folder');
  const names = listHostFolder(folder);
  // Another run may be making the same layout just now.
  if (!names.includes(MARKER_FILE) && names.some((name) => name !== 'blobs' && !name.startsWith('.elfbundle-'))) {
    throw refuse('the folder is not empty, and is no OCI image layout');
  }
}

/** The index is read only as it is replaced, under a lock, so that runs side by side keep each other's tags. */
function stageIndex(job: Job, path: HostPath, entriesFor: (present: readonly Descriptor[]) => Descriptor[]): void {
  const temporary = temporarySibling(job, path);
  const replace = (content: Buffer | string) => replaceFile(temporary, path, content);
  let undo: (() => void) | undefined;
  job.stage({
    commit: () =>
      withLock(`${path}.lock`, () => {
        const before = hostNode(path) && readFileSync(native(path));
        const index = before && parseDocument(before, indexShape, path);
        replace(withEntries(index, entriesFor(index?.manifests ?? [])));
        undo = () => (before ? replace(before) : rmSync(native(path)));
      }).catch((error) => Promise.reject(cannot(`write ${path}`, error))),
    rollback: () => undo?.(),
  });
}

function replaceFile(temporary: HostPath, path: HostPath, content: Buffer | string): void {
  writeFileSync(native(temporary), content);
  renameSync(native(temporary), native(path));
}

function tagOf({ annotations }: Descriptor): string | undefined {
  return annotations?.[ANNOTATIONS.tag];
}

/** An entry takes the place of one with the same tag, or, if it has none, of itself. */
function withEntries(index: ReturnType<typeof indexShape> | undefined, entries: readonly Descriptor[]): string {
  const keyOf = (entry: Descriptor) => tagOf(entry) ?? `@${entry.digest}`;
  const kept = index?.manifests?.filter((old) => !entries.some((entry) => keyOf(entry) === keyOf(old))) ?? [];
  return JSON.stringify({ schemaVersion: 2, mediaType: MEDIA_TYPES.index, ...index, manifests: [...kept, ...entries] });
}

async function withLock(lock: string, action: () => void): Promise<void> {
  for (const start = Date.now(); !tryLock(lock); await sleep(20)) {
    if (Date.now() - start < LOCK_PATIENCE_MS) continue;
    throw new BundleError('IO', `cannot take the lock ${lock}: another run holds it`, {
      hint: 'remove it if nothing else is writing to this layout',
    });
  }
  try {
    action();
  } finally {
    rmdirSync(native(lock));
  }
}

function tryLock(lock: string): boolean {
  try {
    mkdirSync(native(lock));
    return true;
  } catch (error) {
    if (errnoOf(error) === 'EEXIST') return false;
    throw error;
  }
}
