import { chmodSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { cannot } from '../core/error.js';
import { native } from '../core/names.js';
import { childOf, type HostPath } from '../root/paths.js';
import type { Container, Mount } from './command.js';
import { folderInside, vacate } from './inside.js';

const ENGINE_FILES = ['/etc/hosts', '/etc/resolv.conf', '/etc/hostname'];
const DEVICES = ['null', 'zero', 'full', 'random', 'urandom', 'tty'];
const DEVICE_LINKS = {
  fd: '/proc/self/fd',
  stdin: '/proc/self/fd/0',
  stdout: '/proc/self/fd/1',
  stderr: '/proc/self/fd/2',
  ptmx: 'pts/ptmx',
};

/** Adds what an engine gives every container, short of what has to be mounted. */
export function furnish(folder: HostPath): void {
  chmodSync(folder, 0o755);
  for (const path of ['/proc', '/dev']) vacate(folder, path);
  for (const path of ['/proc', '/sys', '/dev/pts']) folderInside(folder, path);
  chmodSync(folderInside(folder, '/dev/shm'), 0o1777);
  for (const [name, target] of Object.entries(DEVICE_LINKS)) symlinkSync(target, vacate(folder, `/dev/${name}`));
  for (const path of ENGINE_FILES) copyIn(folder, path);
}

/** Gives the container this machine's version of a small file, if we can read one. */
export function copyIn(folder: HostPath, path: string): void {
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch {
    return;
  }
  const place = native(vacate(folder, path));
  writeFileSync(place, content);
  chmodSync(place, 0o644);
}

/** Makes the mount points, and returns the arguments of each `mount` command that is to fill them. */
export function prepareMounts({ folder, mounts = [] }: Container): string[][] {
  const devices = DEVICES.map((name) => childOf('/dev' as HostPath, name)).filter((path) => existsSync(path));
  const binds: Mount[] = [...devices.map((source) => ({ source, target: source })), ...mounts];
  const terminals = ['-t', 'devpts', '-o', 'newinstance,ptmxmode=0666', 'devpts', folderInside(folder, '/dev/pts')];
  return [
    // The first is for a tracer, which stays outside the root but looks its processes up by their new numbers.
    ['-t', 'proc', 'proc', '/proc'],
    ['-t', 'proc', 'proc', folderInside(folder, '/proc')],
    ...(existsSync('/dev/pts/ptmx') ? [terminals] : []),
    ...binds.map((mount) => ['-o', mount.readOnly ? 'rbind,ro' : 'rbind', mount.source, mountPoint(folder, mount)]),
  ];
}

function mountPoint(folder: HostPath, { source, target }: Mount): HostPath {
  try {
    if (statSync(source).isDirectory()) return folderInside(folder, target);
    const place = vacate(folder, target);
    writeFileSync(native(place), '');
    return place;
  } catch (error) {
    throw cannot(`mount ${source} at ${target}`, error);
  }
}
