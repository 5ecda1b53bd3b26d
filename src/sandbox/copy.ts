import { BundleError, cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { requireHelper, runHelper } from '../host/helpers.js';
import { scratchFolder } from '../host/scratch.js';
import { writeTree } from '../host/write-tree.js';
import { listHostFolder } from '../root/host-root.js';
import { childOf, type HostPath, isWithin } from '../root/paths.js';
import type { Root } from '../root/root.js';
import type { Files } from './command.js';
import { withProgress } from './copy-progress.js';
import { folderInside } from './inside.js';
import { layOver, mountsBelow } from './overlay.js';

const PSEUDO_FOLDERS = ['dev', 'proc', 'sys'];

/** A scratch copy of a root, so that a program can run there and change nothing that lasts. */
export async function copyTree(job: Job, root: Root): Promise<HostPath> {
  const copy = folderInside({ folder: scratchFolder(job) }, '/root');
  await writeTree(job, root, copy).catch((error) => {
    const isOurs = error instanceof BundleError && error.message.startsWith('cannot write');
    throw isOurs ? cannot('make a scratch copy to run in', error.cause) : error;
  });
  return copy;
}

/** The same for a folder of this machine, which may be huge and may hold what we cannot read. */
export async function copyRoot(job: Job, root: HostPath): Promise<Files> {
  const overlaid = mountsBelow(root).length > 0 ? undefined : await layOver(job, [root]);
  if (overlaid) return overlaid;
  const scratch = scratchFolder(job);
  if (isWithin(scratch, root)) {
    throw new BundleError('BAD_INPUT', `cannot run in a copy of ${root}: the temporary folder lies inside it`, {
      hint: 'set TMPDIR to a folder elsewhere',
    });
  }
  const copy = folderInside({ folder: scratch }, '/root');
  const entries = listHostFolder(root).filter((name) => !PSEUDO_FOLDERS.includes(name));
  const sources = entries.map((name) => childOf(root, name));
  await withProgress(job, `copying ${root} to run in`, sources, copy, copyInto(job, sources, copy));
  return { folder: copy };
}

/** `cp -a`. What we may not read or make is left out: the program, with our rights, could not have used it. */
export async function copyInto(job: Job, sources: readonly HostPath[], target: HostPath): Promise<void> {
  const cp = requireHelper('cp', 'make a scratch copy');
  const reflink = (await runHelper(job, cp, ['--help'])).stdout.includes('--reflink') ? ['--reflink=auto'] : [];
  const { status, stderr } = await runHelper(job, cp, ['-a', ...reflink, ...sources, target], { env: { LC_ALL: 'C' } });
  const details = stderr.split('\n').filter((line) => !/(Permission denied|Operation not permitted)$/.test(line));
  if (status !== 0 && details.length > 0) {
    throw new BundleError('IO', 'cannot make a scratch copy to run in: cp failed', {
      details: details.slice(0, 3),
      hint: 'temporary files go to $TMPDIR',
    });
  }
}
