import { accessSync, constants, readFileSync, statfsSync, symlinkSync } from 'node:fs';
import { join } from 'shlex';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { requireHelper, runHelper } from '../host/helpers.js';
import { scratchFolder } from '../host/scratch.js';
import { hostNode } from '../root/host-root.js';
import { childOf, type HostPath, type ImagePath, imagePath, isWithin, parentOf } from '../root/paths.js';
import { isInPseudoFolder } from '../root/pseudo.js';
import type { Files } from './command.js';
import { folderInside } from './inside.js';
import { findIsolation, type Isolation } from './isolation.js';

const MEMORY = '/dev/shm';
/** For what a run writes. */
const LEAST_ROOM = 1e9;

/** An empty scratch folder that lies over the `lower` ones, where overlayfs is allowed. It costs the same at any size. */
export async function layOver(job: Job, lower: readonly HostPath[]): Promise<Files | undefined> {
  const isolation = await findIsolation(job);
  // In a user namespace, what belongs to another user could not be written to, as our copy of it can.
  const isForeign = isolation.mapped && lower.some((folder) => hostNode(folder)?.uid !== process.geteuid?.());
  if (!isolation.mounts || isForeign) return undefined;
  // The changes can lie neither on another overlay, as /tmp does in a container, nor inside a lower folder.
  const onDisk = await tryOverlay(job, isolation, lower, scratchFolder(job));
  return onDisk ?? (hasRoomInMemory() ? tryOverlay(job, isolation, lower, scratchFolder(job, MEMORY)) : undefined);
}

async function tryOverlay(job: Job, isolation: Isolation, lower: readonly HostPath[], place: HostPath) {
  const scratch = { folder: place };
  const files = { folder: folderInside(scratch, '/root'), lower };
  folderInside(scratch, '/work');
  for (const [index, folder] of lower.entries()) symlinkSync(native(folder), childOf(scratch.folder, `${index}`));

  const trial = [...isolation.unshare, '/bin/sh', '-c', overlayCommand(files, isolation)];
  const { status, stderr } = await runHelper(job, requireHelper('unshare', 'start the sandbox'), trial);
  if (status === 0) return files;
  job.debug(`no overlay: ${stderr}`);
  return undefined;
}

function hasRoomInMemory(): boolean {
  try {
    accessSync(MEMORY, constants.W_OK);
    const { bavail, bsize } = statfsSync(MEMORY);
    return bavail * bsize >= LEAST_ROOM;
  } catch {
    return false;
  }
}

/** The shell command that mounts it. The layers go by short links, since the options cannot hold every name. */
export function overlayCommand({ folder, lower = [] }: Files, { mapped }: Isolation): string {
  const options = `lowerdir=${[...lower.keys()].join(':')},upperdir=root,workdir=work${mapped ? ',userxattr' : ''}`;
  const mount = [requireHelper('mount', 'start the sandbox'), '-n', '-t', 'overlay', '-o', options, 'overlay', folder];
  return `(${join(['cd', parentOf(folder)])} && ${join(mount)})`;
}

/** Where something is mounted below a folder, as paths from there. An overlay would not show it. */
export function mountsBelow(folder: HostPath): ImagePath[] {
  return mountPoints()
    .filter((point) => point !== folder && isWithin(point, folder))
    .map((point) => imagePath(point.slice(folder.length)))
    .filter((path) => !isInPseudoFolder(path));
}

function mountPoints(): string[] {
  try {
    const lines = readFileSync('/proc/self/mountinfo', 'utf8').trimEnd().split('\n');
    const unescaped = (_: string, octal: string) => String.fromCharCode(Number.parseInt(octal, 8));
    return lines.map((line) => (line.split(' ')[4] ?? '').replace(/\\(\d{3})/g, unescaped));
  } catch {
    return [];
  }
}
