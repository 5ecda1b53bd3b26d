import { chmodSync, lchownSync, linkSync, lutimesSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { mapConcurrently } from '../core/concurrency.js';
import { cannot, errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { listSome } from '../core/wording.js';
import { type HostPath, type ImagePath, onHost } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import { type FileNode, hardLinkKey, type Root } from '../root/root.js';
import { walk } from '../root/walk.js';
import { writeCapabilities } from './capabilities.js';
import { copyStored } from './copy-file.js';

/** What the file system or our privileges did not allow. */
export interface Losses {
  readonly owners: Located[];
  readonly capabilities: { readonly path: ImagePath; readonly cause: string }[];
}

/** Below this, handing a copy to another thread costs more than making it. */
const LARGE_FILE = 256 * 1024;
/** Below this in all, so does starting the threads. */
const LARGE_TREE = 8 * 1024 * 1024;
const COPIES_AT_ONCE = 4;
const SET_ID = 0o6000;

/** Writes all of `root` into an empty folder. The kernel makes the copies, as reflinks where it can. */
export async function writeTree(job: Job, root: Root, folder: HostPath): Promise<Losses> {
  const all = [...walk(root)].filter(({ node }) => node.type !== 'special');
  const at = (path: ImagePath) => native(onHost(folder, path));
  const firstNames = new Map<string, ImagePath>();
  const files: Located<FileNode>[] = [];
  const hardLinks = new Map<ImagePath, ImagePath>();

  for (const { path, node } of all) {
    await job.checkpoint();
    if (node.type === 'directory') writing(path, () => mkdirSync(at(path), 0o700));
    if (node.type === 'symlink') writing(path, () => symlinkSync(native(node.target), at(path)));
    if (node.type !== 'file') continue;
    const key = hardLinkKey(node) ?? path;
    const first = firstNames.get(key);
    if (first) hardLinks.set(path, first);
    else files.push({ path, node });
    firstNames.set(key, first ?? path);
  }

  // Largest first, so that the small ones are made while the large ones are under way.
  files.sort((a, b) => b.node.size - a.node.size);
  const isLarge = files.reduce((sum, { node }) => sum + node.size, 0) >= LARGE_TREE;
  await mapConcurrently(files, COPIES_AT_ONCE, async (file) => {
    await job.checkpoint();
    await writeFile(file, onHost(folder, file.path), isLarge && file.node.size >= LARGE_FILE);
  });
  for (const [path, first] of hardLinks) writing(path, () => linkSync(at(first), at(path)));

  // Children first: a folder's time and mode hold only once nothing more is put into it.
  const losses: Losses = { owners: [], capabilities: [] };
  const refusedOwners = new Set<string>();
  for (const found of all.reverse()) {
    await job.checkpoint();
    writing(found.path, () => setMetadata(found, onHost(folder, found.path), refusedOwners, losses));
    const { path, node } = found;
    const cause =
      node.type === 'file' && node.capabilities && (await writeCapabilities(onHost(folder, path), node.capabilities));
    if (cause) losses.capabilities.push({ path, cause });
  }
  return losses;
}

/** Tells the user what a folder of theirs lacks. */
export function reportLosses(job: Job, { owners, capabilities }: Losses): void {
  const remedy = 'run as root, or write an image, which needs no privileges';
  const pathsOf = (some: Located[]) => listSome(some.map(({ path }) => path).sort());
  const setId = owners.filter(({ node }) => node.type === 'file' && node.mode & SET_ID);
  const foreign = owners.filter(({ node }) => node.uid !== 0 || node.gid !== 0);
  if (setId.length > 0) job.warn(`dropped the setuid and setgid bits of ${pathsOf(setId)} with the owner; ${remedy}`);
  if (foreign.length > 0) job.warn(`could not keep the owner of ${pathsOf(foreign)}; ${remedy}`);
  else if (owners.length > 0)
    job.note("the files belong to you and not to root, as a Dockerfile's COPY will make them");
  for (const { path, cause } of capabilities) job.warn(`could not keep the capabilities of ${path}: ${cause}`);
}

async function writeFile({ path, node }: Located<FileNode>, target: HostPath, inBackground: boolean): Promise<void> {
  const { content } = node;
  if ('bytes' in content) return writing(path, () => writeFileSync(native(target), content.bytes, { flag: 'wx' }));
  await copyStored(node, content, target, inBackground).catch((error) => {
    throw cannot(`write ${path} into the output`, error);
  });
}

/** In this order, since a change of owner clears setuid bits and capabilities. */
function setMetadata(found: Located, target: HostPath, refusedOwners: Set<string>, losses: Losses): void {
  const { node } = found;
  const owner = `${node.uid}:${node.gid}`;
  if (!refusedOwners.has(owner) && !changeOwner(target, node.uid, node.gid)) refusedOwners.add(owner);
  const isOwned = !refusedOwners.has(owner);
  if (!isOwned) losses.owners.push(found);
  // Setuid on a file that is now ours would hand our own account to whoever runs it.
  if (node.type !== 'symlink') chmodSync(native(target), isOwned ? node.mode : node.mode & ~SET_ID);
  const time = new Date(node.mtime * 1000);
  lutimesSync(native(target), time, node.mtime < 0 ? time : node.mtime);
}

function changeOwner(target: HostPath, uid: number, gid: number): boolean {
  try {
    lchownSync(native(target), uid, gid);
    return true;
  } catch (error) {
    // EINVAL is an id that our user namespace does not map.
    if (['EPERM', 'EINVAL', 'ENOTSUP', 'EACCES'].includes(errnoOf(error) ?? '')) return false;
    throw error;
  }
}

function writing(path: ImagePath, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw cannot(`write ${path} into the output`, error);
  }
}
