import { readFileSync } from 'node:fs';
import { decodeName } from '../../core/names.js';

/** BuildKit writes a secret to a file with a random name like this, alone in a tmpfs. */
const BUILDKIT_ID = /^\/[a-z0-9]{25}$/;

/** What is mounted read-only out of a tmpfs, by where it is mounted, and whether BuildKit named it. */
export type MemoryMounts = ReadonlyMap<string, { readonly isBuildKits: boolean }>;

/** BuildKit, Swarm and Kubernetes all hand over a secret in this way, so that it never touches a disk. */
export function readMemoryMounts(): MemoryMounts {
  try {
    return parseMemoryMounts(decodeName(readFileSync('/proc/self/mountinfo')));
  } catch {
    // With no /proc there is no build step either.
    return new Map();
  }
}

/** The format is in proc_pid_mountinfo(5). Of several mounts in one place, the last is the one that shows. */
export function parseMemoryMounts(mountinfo: string): MemoryMounts {
  const mounts = new Map<string, { isBuildKits: boolean }>();
  for (const line of mountinfo.split('\n')) {
    const [, , , part = '', escaped = '', options = ''] = line.split(' ');
    const place = escaped.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
    const isFromMemory = / - (tmpfs|ramfs) /.test(line) && part !== '/' && options.split(',').includes('ro');
    if (isFromMemory) mounts.set(place, { isBuildKits: BUILDKIT_ID.test(part.replace(/\/\/deleted$/, '')) });
    else mounts.delete(place);
  }
  return mounts;
}
