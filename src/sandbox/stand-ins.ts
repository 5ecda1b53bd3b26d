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
import type { Output } from './streams.js';

/** Minor numbers of the memory devices, whose major number is 1. */
const DEVICES = { null: 3, zero: 5, full: 7, random: 8, urandom: 9 };
/** What runtimes read to size their heaps and pools, and to report on themselves. Those of `self` describe our process. */
const SNAPSHOTS = [
  ...['cpuinfo', 'filesystems', 'loadavg', 'meminfo', 'stat', 'uptime', 'version', 'vmstat'],
  ...['io', 'limits', 'stat', 'statm', 'status'].map((name) => `self/${name}`),
  ...['dev', 'if_inet6'].map((name) => `net/${name}`),
  ...['hostname', 'osrelease', 'ostype', 'pid_max', 'random/boot_id', 'random/uuid'].map(
    (name) => `sys/kernel/${name}`,
  ),
  ...['fs/file-max', 'net/core/somaxconn', 'vm/max_map_count', 'vm/overcommit_memory'].map((name) => `sys/${name}`),
];
/** A container's mounts, as far as a program can tell without any. */
const MOUNTS = { mounts: 'overlay / overlay rw 0 0\n', mountinfo: '1 0 0:1 / / rw - overlay overlay rw\n' };
/** How a program's complaint shows that it wanted what only the real /proc, /sys or /dev has. */
const COMPLAINT = /\/(proc|sys)\/\w|\/dev\/(pt[sm]|tty)|\b(open|fork)?pty\b|openpt|pseudo.?t(erminal|ty)/i;
const FAKE_DEVICE_SIZE = 1024 * 1024;

/**
 * Where nothing may be mounted, as in a `docker build` step, ordinary files stand in for /proc, /dev and the mounts.
 * `self` is the real path of the program, and `streams` are the files behind its descriptors 0, 1 and 2.
 */
export async function placeStandIns(
  job: Job,
  { mounts = [], ...files }: Container,
  self: string | undefined,
  streams: readonly HostPath[],
): Promise<void> {
  chmodSync(folderInside(files, '/proc/self'), 0o777);
  if (self) symlinkSync(native(self), vacate(files, '/proc/self/exe'));
  for (const [fd, file] of streams.entries()) linkSync(file, vacate(files, `/proc/self/fd/${fd}`));
  for (const name of SNAPSHOTS) copyIn(files, `/proc/${name}`);
  for (const [name, text] of Object.entries(MOUNTS)) {
    const place = vacate(files, `/proc/self/${name}`);
    writeFileSync(place, text);
    chmodSync(place, 0o444);
  }
  symlinkSync('self/mounts', vacate(files, '/proc/mounts'));
  symlinkSync('self', vacate(files, '/proc/thread-self'));
  for (const [name, minor] of Object.entries(DEVICES)) {
    if (await makeDevice(job, vacate(files, `/dev/${name}`), minor)) continue;
    const place = vacate(files, `/dev/${name}`);
    const size = name === 'null' ? 0 : FAKE_DEVICE_SIZE;
    writeFileSync(place, name.endsWith('random') ? randomBytes(size) : Buffer.alloc(size));
    chmodSync(place, 0o666);
  }
  for (const { source, target } of mounts) {
    job.note(`nothing can be mounted here, so ${target} is a copy of ${source}`);
    await copyInto(job, [realHostPath(source)], vacate(files, target));
  }
}

/** Whether what a failed program printed points at the stand-ins. */
export function blamesStandIns({ stdout, stderr }: Output): boolean {
  return COMPLAINT.test(stderr) || COMPLAINT.test(stdout);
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
