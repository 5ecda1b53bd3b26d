import { mkdirSync, renameSync, type Stats } from 'node:fs';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { childOf, type HostPath } from '../root/paths.js';
import { assertUnchanged } from '../root/read.js';
import type { FileNode, StoredContent } from '../root/root.js';
import { copyInBackground, worthThreads } from './copy-file.js';
import { removeTree } from './scratch.js';
import { temporaryName } from './staging.js';

interface Copy {
  readonly path: HostPath;
  readonly done: Promise<Stats | undefined>;
}

/** An error waits for the copy that is under way, and this bounds how long. */
const LARGEST = 512 * 1024 * 1024;

/**
 * Copies large files on another thread before their places are known, while this thread goes on with other work. It
 * makes one at a time, since more would take this thread's core. The copies wait in a private folder to be claimed.
 */
export class HeadStart {
  readonly #waiting = new Map<string, readonly [FileNode, StoredContent]>();
  readonly #begun = new Map<string, Copy>();
  #running: Promise<void> | undefined;
  #folder: HostPath | undefined;
  #count = 0;

  /** `within` gives the folder that the files are meant for. It is not called unless there is something to copy. */
  constructor(
    private readonly job: Job,
    private readonly within: () => HostPath,
  ) {}

  /** Queues those that are worth it, largest first. */
  begin(files: readonly FileNode[]): void {
    for (const file of worthThreads(files)) {
      const { content, size } = file;
      if ('path' in content && size <= LARGEST && !this.#begun.has(keyOf(content)))
        this.#waiting.set(keyOf(content), [file, content]);
    }
    if (this.#waiting.size === 0) return;
    this.#folder ??= this.#makeFolder();
    this.#running ??= this.job.attend(this.#run(this.#folder));
  }

  /** Like `copyInBackground`, except that a copy which has been begun is waited for and moved. */
  async claim(file: FileNode, content: StoredContent, target: HostPath): Promise<Stats | undefined> {
    const key = keyOf(content);
    const copy = this.#begun.get(key);
    this.#waiting.delete(key);
    this.#begun.delete(key);
    if (!copy) return copyInBackground(file, content, target, this.job.signal);
    const source = await copy.done;
    assertUnchanged(content, file.size);
    renameSync(native(copy.path), native(target));
    return source;
  }

  /** Throws away what nobody has claimed. */
  async end(): Promise<void> {
    this.#waiting.clear();
    await this.#running;
    if (this.#folder) removeTree(this.#folder);
    this.#folder = undefined;
    this.#begun.clear();
  }

  async #run(folder: HostPath): Promise<void> {
    for (const [key, [file, content]] of this.#waiting) {
      const path = childOf(folder, String(this.#count++));
      const done = copyInBackground(file, content, path, this.job.signal);
      this.#waiting.delete(key);
      this.#begun.set(key, { path, done });
      // A failure matters only to whoever claims the copy.
      await done.catch(() => {});
    }
    this.#running = undefined;
  }

  #makeFolder(): HostPath {
    const folder = childOf(this.within(), temporaryName());
    mkdirSync(native(folder), 0o700);
    this.job.defer(() => this.end());
    return folder;
  }
}

/** One copy serves whichever of a file's hard links comes first. */
function keyOf({ identity, mtimeMs }: StoredContent): string {
  return `${identity} ${mtimeMs}`;
}
