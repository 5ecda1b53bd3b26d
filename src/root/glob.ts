import type { Dirent, Stats } from 'node:fs';
import fastGlob from 'fast-glob';
import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { compareNames } from '../core/names.js';
import { childOf } from './paths.js';
import { isPseudoFolder } from './pseudo.js';
import { resolveFolder, resolveParents } from './resolve.js';
import type { Node, Root } from './root.js';

/** fast-glob writes out every choice that braces allow, in one step that no signal can interrupt. */
const MAX_CHOICES = 10_000;

/**
 * The paths in a root that match an absolute pattern. fast-glob sees only the root, so links stay inside it. `**` does
 * not descend through links, which could loop; a `*` that stands for one name does, as in a shell.
 */
export async function glob(job: Job, root: Root, pattern: string): Promise<string[]> {
  assertFewChoices(pattern);
  const failures: unknown[] = [];
  const throughLinks = !pattern.includes('**');
  const entriesOf = async (spelled: string) => {
    await job.checkpoint();
    const folder = resolveFolder(root, spelled);
    if (folder === undefined || isPseudoFolder(folder)) return [];
    return root.list(folder).map((name) => {
      const path = childOf(folder, name);
      const node = root.lookup(path);
      return asEntry(name, throughLinks && node?.type === 'symlink' && resolveFolder(root, path) ? undefined : node);
    });
  };
  const readdir = (path: string, _: unknown, done: (error: null, entries: Dirent[]) => void) =>
    void entriesOf(path).then(
      (entries) => done(null, entries),
      (error) => {
        failures.push(error);
        done(null, []);
      },
    );
  const lstat = (path: string, done: (error: Error | null, stats?: Stats) => void) => {
    const node = resolveParents(root, path)?.node;
    if (node) done(null, asEntry(path, node));
    else done(Object.assign(new Error(`no such file: ${path}`), { code: 'ENOENT' }));
  };

  const fs = { readdir, lstat, stat: lstat } as unknown as fastGlob.FileSystemAdapter;
  const matches = await fastGlob(pattern, { fs, cwd: '/', dot: true, onlyFiles: false, followSymbolicLinks: false });
  if (failures.length > 0) throw failures[0];
  return matches.sort(compareNames);
}

export const escapeGlob = fastGlob.posix.escapePath;

function assertFewChoices(pattern: string): void {
  const choices = [...pattern.replace(/\\./g, '').matchAll(/\{([^{}]*)\}/g)].reduce((product, [, inside = '']) => {
    const [, first, last, step = 1] = /^(-?\d+)\.\.(-?\d+)(?:\.\.(\d+))?$/.exec(inside) ?? [];
    return product * (first ? Math.abs(Number(last) - Number(first)) / Number(step) + 1 : inside.split(',').length);
  }, 1);
  if (choices <= MAX_CHOICES) return;
  throw new BundleError('LIMIT_EXCEEDED', `cannot use ${pattern}: its braces allow more than ${MAX_CHOICES} choices`, {
    hint: 'write * or [0-9] in their place',
  });
}

/** As much of Dirent and Stats as fast-glob asks for. With no node, a folder. */
function asEntry(name: string, node: Node | undefined): Dirent & Stats {
  const is = (type: Node['type']) => () => (node?.type ?? 'directory') === type;
  const never = () => false;
  const entry = { name, isFile: is('file'), isDirectory: is('directory'), isSymbolicLink: is('symlink') };
  return { ...entry, isBlockDevice: never, isCharacterDevice: never, isFIFO: never, isSocket: never } as Dirent & Stats;
}
