import { isWithin } from './paths.js';

/** The engine mounts these. What they hold on the builder is never part of a program. */
const PSEUDO_FOLDERS = ['/proc', '/sys', '/dev'];

export function isPseudoFolder(path: string): boolean {
  return PSEUDO_FOLDERS.includes(path);
}

export function isInPseudoFolder(path: string): boolean {
  return PSEUDO_FOLDERS.some((folder) => isWithin(path, folder));
}

/** Below /proc and /sys, a file's size says nothing of its bytes, so it cannot be copied. */
export function isKernelFile(path: string): boolean {
  return /^\/(proc|sys)\/./.test(path);
}
