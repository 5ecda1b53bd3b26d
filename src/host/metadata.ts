import { chmodSync, lchownSync, lutimesSync } from 'node:fs';
import { errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { listSome } from '../core/wording.js';
import { hostNode } from '../root/host-root.js';
import { type HostPath, type ImagePath, onHost } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import { type Metadata, type Node, SET_ID } from '../root/root.js';
import { writeCapabilities } from './capabilities.js';

/** What the file system or our privileges did not allow. */
export interface Losses {
  readonly owners: readonly Located[];
  readonly capabilities: readonly { readonly path: ImagePath; readonly cause: string }[];
}

type Permissions = Pick<Metadata, 'mode' | 'uid' | 'gid'>;

/** Gives what we have written into a folder its owner, mode, time and capabilities, and notes what cannot be kept. */
export class MetadataWriter implements Losses {
  readonly owners: Located[] = [];
  readonly capabilities: { path: ImagePath; cause: string }[] = [];
  readonly #refused = new Set<string>();
  /** Who owns all that we make here, if that is certain. A folder may hand down a group of its own. */
  readonly #ours: string | undefined;

  constructor(private readonly folder: HostPath) {
    const top = hostNode(folder);
    const ours = `${process.geteuid?.()}:${process.getegid?.()}`;
    this.#ours = top && ownerOf(top) === ours ? ours : undefined;
  }

  /**
   * `source` is what the file has just been copied from: a copy has its mode, and in some versions of Node its owner.
   * The owner comes first, since changing it clears setuid bits.
   */
  set(found: Located, source?: Permissions): void {
    const { path, node } = found;
    const target = native(onHost(this.folder, path));
    const isOwned = this.#setOwner(target, node, source);
    if (!isOwned) this.owners.push(found);
    // Setuid on a file that is now ours would hand our own account to whoever runs it.
    const hasMode =
      node.type === 'symlink' || (source && (source.mode & 0o7777) === node.mode && !(node.mode & SET_ID));
    if (!hasMode) chmodSync(target, isOwned ? node.mode : node.mode & ~SET_ID);
    // Node takes a negative number for "now".
    const time = node.mtime < 0 ? new Date(node.mtime * 1000) : node.mtime;
    lutimesSync(target, time, time);
  }

  /** Call it last, since a change of owner clears these too. */
  async setCapabilities(all: readonly Located[]): Promise<void> {
    for (const { path, node } of all) {
      if (node.type !== 'file' || !node.capabilities) continue;
      const cause = await writeCapabilities(onHost(this.folder, path), node.capabilities);
      if (cause) this.capabilities.push({ path, cause });
    }
  }

  #setOwner(target: string | Buffer, node: Node, source: Permissions | undefined): boolean {
    const owner = ownerOf(node);
    if (owner === this.#ours && (!source || ownerOf(source) === owner)) return true;
    if (this.#refused.has(owner)) return false;
    try {
      lchownSync(target, node.uid, node.gid);
      return true;
    } catch (error) {
      // EINVAL is an id that our user namespace does not map.
      if (!['EPERM', 'EINVAL', 'ENOTSUP', 'EACCES'].includes(errnoOf(error) ?? '')) throw error;
      this.#refused.add(owner);
      return false;
    }
  }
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

function ownerOf({ uid, gid }: Permissions): string {
  return `${uid}:${gid}`;
}
