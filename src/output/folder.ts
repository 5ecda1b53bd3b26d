import { chmodSync, mkdirSync, renameSync } from 'node:fs';
import { BundleError, cannot, errnoOf } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { listSome } from '../core/wording.js';
import { reportLosses } from '../host/metadata.js';
import { removeTree } from '../host/scratch.js';
import { temporaryName, temporarySibling } from '../host/staging.js';
import { writeTree } from '../host/write-tree.js';
import { hostNode, hostRoot, listHostFolder } from '../root/host-root.js';
import { childOf, fromFolder, type HostPath, hostPath, isWithin, parentOf } from '../root/paths.js';
import { realPathToBe, resolveParents, whyUnresolved } from '../root/resolve.js';
import { describeNode, type Root } from '../root/root.js';

/** An output folder. Its contents are put together out of sight, and appear when the job succeeds. */
export interface OutputFolder {
  /** Its real path, whether or not it exists yet. */
  readonly path: HostPath;
  /** Where to stage a further file, such as an SBOM: if it is to lie in this folder, it has to appear with it. */
  redirect(file: string): string;
  write(root: Root): Promise<void>;
  /** Queues the folder's appearance. Call it after all that was redirected has been staged. */
  stage(): void;
}

/** In a folder that exists, which may be a mount point, we work under this name. It is also the lock. */
const STAGING = '.elfbundle-staging';
/** A new file system has this, and counts as empty. */
const NOT_CONTENT = [STAGING, 'lost+found'];

/** Checks the place and touches nothing. Unless `mayHoldFiles`, it must be new or empty. */
export function openFolder(job: Job, spelled: string, mayHoldFiles: boolean): OutputFolder {
  const path = locate(spelled);
  const assertUsable = () => mayHoldFiles || assertEmpty(path, spelled);
  assertUsable();

  const sideFiles = new Map<string, string>();
  let staged: { contents: HostPath; isInside: boolean } | undefined;
  const begin = () => {
    try {
      staged ??= hostNode(path) ? beginInside(job, path, spelled) : beginBeside(job, path);
      assertUsable();
      return staged;
    } catch (error) {
      throw cannot(`write to ${spelled}`, error);
    }
  };

  return {
    path,
    redirect(file) {
      const real = realPathToBe(hostRoot(), hostPath(file));
      if (!real || !isWithin(real, path)) return file;
      sideFiles.set(file, real.slice(path.length));
      return begin().contents + real.slice(path.length);
    },
    async write(root) {
      for (const [file, inside] of sideFiles) {
        if (!resolveParents(root, inside)) continue;
        throw new BundleError('BAD_OUTPUT', `cannot write ${file}: it would replace the image's own ${inside}`);
      }
      reportLosses(job, await writeTree(job, root, begin().contents));
    },
    stage() {
      const { contents, isInside } = begin();
      const undo: (() => void)[] = [];
      const move = (from: HostPath, to: HostPath) => {
        moveReadOnly(from, to);
        undo.unshift(() => moveReadOnly(to, from));
      };
      const moveInto = (from: HostPath, to: HostPath) => {
        for (const name of listHostFolder(from)) {
          const [ours, theirs] = [childOf(from, name), childOf(to, name)];
          const there = hostNode(theirs);
          if (there?.type === 'directory' && hostNode(ours)?.type === 'directory') {
            moveInto(ours, theirs);
            continue;
          }
          // What is replaced goes when the job ends, along with the staging folder.
          if (there) move(theirs, childOf(contents, temporaryName()));
          move(ours, theirs);
        }
      };
      job.stage({
        commit() {
          try {
            if (isInside) moveInto(contents, path);
            else move(contents, path);
          } catch (error) {
            if (!isInside) assertEmpty(path, spelled);
            throw cannot(`write to ${spelled}`, error);
          }
        },
        rollback() {
          for (const step of undo) step();
        },
      });
    },
  };
}

/** Only root may move a folder, or move anything into or out of one, without the right to write to it. */
function moveReadOnly(from: HostPath, to: HostPath): void {
  const opened = [from, parentOf(from), parentOf(to)].flatMap((path) => {
    const node = hostNode(path);
    const isClosed = node?.type === 'directory' && !(node.mode & 0o200) && node.uid === process.geteuid?.();
    if (!isClosed) return [];
    chmodSync(native(path), node.mode | 0o200);
    return { path, mode: node.mode };
  });
  let moved = from;
  try {
    renameSync(native(from), native(to));
    moved = to;
  } finally {
    for (const { path, mode } of opened) chmodSync(native(path === from ? moved : path), mode);
  }
}

function locate(spelled: string): HostPath {
  const machine = hostRoot();
  const absolute = fromFolder(hostPath('.'), spelled);
  const real = realPathToBe(machine, absolute);
  const node = real && machine.lookup(real);
  if (real === undefined || (node && node.type !== 'directory')) {
    const cause = node ? `it is ${describeNode(node)}` : whyUnresolved(machine, absolute);
    throw new BundleError('BAD_OUTPUT', `cannot write to ${spelled}: ${cause}`, {
      hint: 'the last argument is the output: a new or empty folder, or an image such as oci-archive:FILE',
    });
  }
  return hostPath(real);
}

function assertEmpty(path: HostPath, spelled: string): void {
  const names = listHostFolder(path).filter((name) => !NOT_CONTENT.includes(name));
  if (names.length === 0) return;
  throw new BundleError('BAD_OUTPUT', `cannot write to ${spelled}: it is not empty (it holds ${listSome(names)})`, {
    hint: 'name a new or empty folder, or add to this one with --merge',
  });
}

function beginBeside(job: Job, path: HostPath) {
  const contents = temporarySibling(job, path);
  mkdirSync(native(contents));
  // Whatever the umask, since this becomes the image's `/`.
  chmodSync(native(contents), 0o755);
  return { contents, isInside: false };
}

function beginInside(job: Job, path: HostPath, spelled: string) {
  const staging = childOf(path, STAGING);
  try {
    mkdirSync(native(staging), 0o700);
  } catch (error) {
    if (errnoOf(error) !== 'EEXIST') throw error;
    throw new BundleError('BAD_OUTPUT', `cannot write to ${spelled}: another run is writing to it`, {
      hint: `if that run was killed, remove ${staging}`,
    });
  }
  job.defer(() => removeTree(staging));
  return { contents: staging, isInside: true };
}
