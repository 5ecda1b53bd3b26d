import { mkdirSync, renameSync } from 'node:fs';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { childOf, type HostPath } from '../root/paths.js';
import { assertUnchanged } from '../root/read.js';
import type { FileNode, StoredContent } from '../root/root.js';
import { copyStored, worthThreads } from './copy-file.js';
import { removeTree } from './scratch.js';
import { temporaryName } from './staging.js';

/** A copy that is under way cannot be called off, so this bounds how long Ctrl-C or an error has to wait. */
const MOST_BYTES = 512 * 1024 * 1024;

/**
 * Copies large files on other threads before their places are known, while this thread goes on with other work. The
 * copies wait in a private folder until they are claimed.
 */
export class HeadStart {
  readonly #copies = new Map<string, { readonly path: HostPath; readonly done: Promise<void> }>();
  readonly #pending: Promise<unknown>[] = [];
  #folder: HostPath | undefined;
  #bytes = 0;

  /** `within` gives the folder that the files are meant for. It is not called unless there is something to copy. */
  constructor(
    private readonly job: Job,
    private readonly within: () => HostPath,
  ) {}

  /** Begins those that are worth it, largest first. */
  begin(files: readonly FileNode[]): void {
    for (const file of worthThreads(files)) {
      const { content, size } = file;
      if ('bytes' in content || this.has(file) || this.#bytes + size > MOST_BYTES) continue;
      const path = childOf(this.#folder ?? this.#makeFolder(), String(this.#pending.length));
      const done = copyStored(file, content, path, true);
      this.#bytes += size;
      this.#copies.set(keyOf(content), { path, done });
      // A failure matters only to whoever claims the copy.
      this.#pending.push(done.catch(() => {}));
    }
  }

  has({ content }: FileNode): boolean {
    return 'path' in content && this.#copies.has(keyOf(content));
  }

  /** Moves the copy of a file that it `has` to `target`, once that is complete. */
  async claim({ size }: FileNode, content: StoredContent, target: HostPath): Promise<void> {
    const copy = this.#copies.get(keyOf(content));
    if (!copy) throw new Error(`${content.path} has no head start`);
    this.#copies.delete(keyOf(content));
    await copy.done;
    assertUnchanged(content, size);
    renameSync(native(copy.path), native(target));
  }

  /** Throws away what nobody has claimed. */
  async end(): Promise<void> {
    await Promise.all(this.#pending);
    if (this.#folder) removeTree(this.#folder);
    this.#folder = undefined;
    this.#copies.clear();
  }

  #makeFolder(): HostPath {
    const folder = childOf(this.within(), temporaryName());
    mkdirSync(native(folder), 0o700);
    this.job.defer(() => this.end());
    this.#folder = folder;
    return folder;
  }
}

/** One copy serves whichever of a file's hard links comes first. */
function keyOf({ identity, mtimeMs }: StoredContent): string {
  return `${identity} ${mtimeMs}`;
}
