import { cpSync, mkdirSync } from 'node:fs';
import { execa } from 'execa';
import { bundle } from './cli.js';
import { scratch } from './scratch.js';

export const MULTIARCH = '/usr/lib/x86_64-linux-gnu';

/** A root with this machine's loader and libc and nothing else, whose /etc and /usr a test may change. */
export async function glibcRoot() {
  const root = `${scratch()}/root`;
  await bundle(['/usr/bin/true', root, '--mkdir=/etc']);
  return root;
}

export async function ldconfig(root, ...args) {
  await execa('/usr/sbin/ldconfig', ['-r', root, ...args]);
}

/** A root for another CPU, from the cross compiler's libc. */
export function crossRoot(triplet) {
  const root = scratch();
  mkdirSync(`${root}/etc`);
  const filter = (path) => !/\.(a|o)$|lib(stdc|.*san|gomp)/.test(path);
  cpSync(`/usr/${triplet}/lib`, `${root}/lib`, { recursive: true, verbatimSymlinks: true, filter });
  return root;
}
