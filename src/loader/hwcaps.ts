import { listFolder, resolveFolder } from '../root/resolve.js';
import type { Root } from '../root/root.js';

/** Before 2.37, glibc also searched nested folders with these names. The first is the machine's `$PLATFORM`. */
const LEGACY: Readonly<Record<string, readonly string[]>> = {
  x86_64: ['x86_64', 'haswell', 'xeon_phi', 'avx512_1'],
  i386: ['i686', 'i586', 'sse2', 'cmov'],
  aarch64: ['aarch64', 'atomics'],
  arm: ['v7l', 'v8l', 'v6l', 'neon', 'vfp'],
  ppc64le: ['power8', 'power9', 'power10', 'altivec', 'dfp'],
  s390x: ['z13', 'z14', 'z15', 'z16', 'vx', 'vxe', 'vxe2'],
};

/** What `$PLATFORM` can be on this kind of machine, the most common first. */
export function platformNames(machine: string): readonly string[] {
  return LEGACY[machine]?.slice(0, machine === 'aarch64' ? 1 : machine === 'i386' ? 2 : 3) ?? [machine];
}

/**
 * The folders below `folder` that some CPU would have searched first, the most demanding first. We do not know the CPU
 * that the image will run on, so all of them count.
 */
export function hwcapsFolders(root: Root, folder: string, machine: string, glibcMinor: number): string[] {
  const levels = glibcMinor >= 33 ? listFolder(root, `${folder}/glibc-hwcaps`).toReversed() : [];
  const legacy = glibcMinor < 37 ? nested(root, folder, ['tls', ...(LEGACY[machine] ?? [])], 4) : [];
  return [...levels.map((level) => `${folder}/glibc-hwcaps/${level}`), ...legacy];
}

function nested(root: Root, folder: string, names: readonly string[], depth: number): string[] {
  if (depth === 0) return [];
  return names
    .map((name) => `${folder}/${name}`)
    .filter((child) => resolveFolder(root, child))
    .flatMap((child) => [...nested(root, child, names, depth - 1), child]);
}
