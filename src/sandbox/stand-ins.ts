import { randomBytes } from 'node:crypto';
import { chmodSync, closeSync, linkSync, openSync, symlinkSync, writeFileSync } from 'node:fs';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { findHelper, runHelper } from '../host/helpers.js';
import { realHostPath } from '../root/host-root.js';
import type { HostPath } from '../root/paths.js';
import type { Container } from './command.js';
import { copyInto } from './copy.js';
import { copyIn } from './furnish.js';
import { folderInside, vacate } from './inside.js';

/** Minor numbers of the memory devices, whose major number is 1. */
const DEVICES = { null: 3, zero: 5, full: 7, random: 8, urandom: 9 };
const SNAPSHOTS = ['cpuinfo', 'meminfo', 'stat', 'uptime', 'loadavg', 'version'];
const FAKE_DEVICE_SIZE = 1024 * 1024;

/**
 * Where nothing may be mounted, as in a `docker build` step, ordinary files stand in for /proc, /dev and the mounts.
 * `self` is the real path of the program, and `streams` are the files behind its descriptors 0, 1 and 2.
 */
export async function placeStandIns(
  job: Job,
  { folder, mounts = [] }: Container,
  self: string | undefined,
  streams: readonly HostPath[],
): Promise<void> {
  chmodSync(folderInside(folder, '/proc/self'), 0o777);
  if (self) symlinkSync(native(self), vacate(folder, '/proc/self/exe'));
  for (const [fd, file] of streams.entries()) linkSync(file, vacate(folder, `/proc/self/fd/${fd}`));
  for (const name of SNAPSHOTS) copyIn(folder, `/proc/${name}`);
  for (const [name, minor] of Object.entries(DEVICES)) {
    if (await makeDevice(job, vacate(folder, `/dev/${name}`), minor)) continue;
    const place = vacate(folder, `/dev/${name}`);
    const size = name === 'null' ? 0 : FAKE_DEVICE_SIZE;
    writeFileSync(place, name.endsWith('random') ? randomBytes(size) : Buffer.alloc(size));
    chmodSync(place, 0o666);
  }
  for (const { source, target } of mounts) {
    job.note(`nothing can be mounted here, so ${target} is a copy of ${source}`);
    await copyInto(job, [realHostPath(source)], vacate(folder, target));
  }
}

/** Rootless builders may not make one, and a `nodev` file system lets nobody open it. */
async function makeDevice(job: Job, place: HostPath, minor: number): Promise<boolean> {
  const mknod = findHelper('mknod');
  if (!mknod || (await runHelper(job, mknod, ['-m', '666', place, 'c', '1', `${minor}`])).status !== 0) return false;
  try {
    closeSync(openSync(place, 'r'));
    return true;
  } catch {
    return false;
  }
}
