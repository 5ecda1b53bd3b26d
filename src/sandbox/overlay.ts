import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'shlex';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { requireHelper, runHelper } from '../host/helpers.js';
import { scratchFolder } from '../host/scratch.js';
import { hostNode } from '../root/host-root.js';
import { childOf, type HostPath, isWithin, parentOf } from '../root/paths.js';
import { isInPseudoFolder } from '../root/pseudo.js';
import type { Files } from './command.js';
import { folderInside } from './inside.js';
import { findIsolation, type Isolation } from './isolation.js';

/** An empty scratch folder that lies over the `lower` ones, where overlayfs is allowed. It costs the same at any size. */
export async function layOver(job: Job, lower: readonly HostPath[]): Promise<Files | undefined> {
  const isolation = await findIsolation(job);
  // In a user namespace, what belongs to another user could not be written to, as our copy of it can.
  const isForeign = isolation.mapped && lower.some((folder) => hostNode(folder)?.uid !== process.geteuid?.());
  if (!isolation.mounts || isForeign) return undefined;
  const scratch = { folder: scratchFolder(job) };
  const files = { folder: folderInside(scratch, '/root'), lower };
  folderInside(scratch, '/work');
  for (const [index, folder] of lower.entries()) symlinkSync(native(folder), childOf(scratch.folder, `${index}`));

  const trial = [...isolation.unshare, '/bin/sh', '-c', overlayCommand(files, isolation)];
  const { status, stderr } = await runHelper(job, requireHelper('unshare', 'start the sandbox'), trial);
  if (status === 0) return files;
  job.debug(`no overlay: ${stderr}`);
  return undefined;
}

/** The shell command that mounts it. The layers go by short links, since the options cannot hold every name. */
export function overlayCommand({ folder, lower = [] }: Files, { mapped }: Isolation): string {
  const options = `lowerdir=${[...lower.keys()].join(':')},upperdir=root,workdir=work${mapped ? ',userxattr' : ''}`;
  const mount = [requireHelper('mount', 'start the sandbox'), '-n', '-t', 'overlay', '-o', options, 'overlay', folder];
  return `(${join(['cd', parentOf(folder)])} && ${join(mount)})`;
}

/** An overlay would not show what is mounted below a folder. */
export function hasMountsBelow(folder: HostPath): boolean {
  return mountPoints().some(
    (point) => point !== folder && isWithin(point, folder) && !isInPseudoFolder(point.slice(folder.length)),
  );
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
