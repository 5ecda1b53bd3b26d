import type { Elf } from '../elf/elf.js';
import { elfOf } from '../elf/facts.js';
import { type Abi, constantsOf } from '../elf/headers.js';
import { machineOf } from '../elf/machines.js';
import { nameOf } from '../root/paths.js';
import { withBytes } from '../root/read.js';
import { type Located, resolveFile } from '../root/resolve.js';
import type { Content, FileNode, Root } from '../root/root.js';
import { glibcLoader } from './glibc.js';
import { type GlibcBuild, parseGlibcBuild } from './glibc-build.js';
import { muslLoader } from './musl.js';
import type { Loader } from './types.js';

type Build = GlibcBuild | 'musl';

/** glibc's whole loader is about 200 KB. */
const LOADER_TEXT = 1024 * 1024;

const known = new WeakMap<Root, Map<string, Loader>>();
const builds = new WeakMap<Content, Build>();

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
  const build = file ? buildOf(file, abi) : parseGlibcBuild('', abi);
  return build === 'musl' ? muslLoader(path, abi) : glibcLoader(path, abi, build);
}

function buildOf(file: Located<FileNode>, abi: Abi): Build {
  const known = builds.get(file.node.content);
  if (known) return known;
  const parts = constantsOf(tryElf(file)?.segments ?? []);
  const text = withBytes(file.node, (bytes) =>
    parts.map(({ offset, size }) => bytes.read(offset, Math.min(size, LOADER_TEXT)).toString('latin1')).join(''),
  );
  const build = text.includes('/etc/ld-musl-') ? 'musl' : parseGlibcBuild(text, abi);
  builds.set(file.node.content, build);
  return build;
}

/** That the loader is damaged is said when it is loaded. */
function tryElf(file: Located<FileNode>): Elf | undefined {
  try {
    return elfOf(file);
  } catch {
    return undefined;
  }
}
