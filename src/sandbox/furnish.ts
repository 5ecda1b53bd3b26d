import { chmodSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { cannot } from '../core/error.js';
import { native } from '../core/names.js';
import { childOf, type HostPath } from '../root/paths.js';
import type { Container, Files, Mount } from './command.js';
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
export function furnish(files: Files): void {
  chmodSync(files.folder, 0o755);
  for (const path of ['/proc', '/dev']) vacate(files, path);
  for (const path of ['/proc', '/sys', '/dev/pts']) folderInside(files, path);
  chmodSync(folderInside(files, '/dev/shm'), 0o1777);
  for (const [name, target] of Object.entries(DEVICE_LINKS)) symlinkSync(target, vacate(files, `/dev/${name}`));
  for (const path of ENGINE_FILES) copyIn(files, path);
}

/** Gives the container this machine's version of a small file, if we can read one. */
export function copyIn(files: Files, path: string): void {
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch {
    return;
  }
  const place = native(vacate(files, path));
  writeFileSync(place, content);
  chmodSync(place, 0o644);
}

/** Makes the mount points, and returns the arguments of each `mount` command that is to fill them. */
export function prepareMounts({ mounts = [], ...files }: Container): string[][] {
  const devices = DEVICES.map((name) => childOf('/dev' as HostPath, name)).filter((path) => existsSync(path));
  const binds: Mount[] = [...devices.map((source) => ({ source, target: source })), ...mounts];
  const terminals = ['-t', 'devpts', '-o', 'newinstance,ptmxmode=0666', 'devpts', folderInside(files, '/dev/pts')];
  return [
    ...(existsSync('/dev/pts/ptmx') ? [terminals] : []),
    ...binds.map((mount) => ['-o', mount.readOnly ? 'rbind,ro' : 'rbind', mount.source, mountPoint(files, mount)]),
  ];
}

function mountPoint(files: Files, { source, target }: Mount): HostPath {
  try {
    if (statSync(source).isDirectory()) return folderInside(files, target);
    const place = vacate(files, target);
    writeFileSync(native(place), '');
    return place;
  } catch (error) {
    throw cannot(`mount ${source} at ${target}`, error);
  }
}
