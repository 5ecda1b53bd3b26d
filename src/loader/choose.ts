import type { Elf } from '../elf/elf.js';
import { machineOf } from '../elf/machines.js';
import { nameOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { glibcLoader } from './glibc.js';
import { parseGlibcBuild } from './glibc-build.js';
import { muslLoader } from './musl.js';
import type { Loader } from './types.js';

/** glibc's loader is about 200 KB, and its strings come before any debug information. */
const LOADER_HEAD = 1024 * 1024;

const known = new WeakMap<Root, Map<string, Loader>>();

/** The loader that a program names, or for a library the one that its libc goes with. */
export function loaderFor(root: Root, elf: Elf): Loader {
  const path = elf.interpreter ?? usualLoader(root, elf);
  const key = `${machineOf(elf.abi).name} ${path}`;
  const loaders = known.get(root) ?? new Map<string, Loader>();
  const loader = loaders.get(key) ?? readLoader(root, path, elf);
  known.set(root, loaders.set(key, loader));
  return loader;
}

/** Which libc a library was linked against, if it says. */
export function libcOf({ dependencies }: Elf): Loader['libc'] | undefined {
  if (dependencies.some(({ name }) => /^libc\.(so$|musl-)/.test(name))) return 'musl';
  return dependencies.some(({ name }) => name.startsWith('libc.so.6')) ? 'glibc' : undefined;
}

function usualLoader(root: Root, elf: Elf): string {
  const { glibcLoader: glibc, muslName } = machineOf(elf.abi);
  const musl = `/lib/ld-musl-${muslName}.so.1`;
  const libc = libcOf(elf) ?? (!resolveFile(root, glibc) && resolveFile(root, musl) ? 'musl' : 'glibc');
  return libc === 'musl' ? musl : glibc;
}

function readLoader(root: Root, path: string, { abi }: Elf): Loader {
  if (nameOf(path).startsWith('ld-musl-')) return muslLoader(path, abi);
  const file = resolveFile(root, path);
  const bytes = file ? readHead(file.node, LOADER_HEAD) : Buffer.alloc(0);
  return bytes.includes('/etc/ld-musl-') ? muslLoader(path, abi) : glibcLoader(path, abi, parseGlibcBuild(bytes, abi));
}
