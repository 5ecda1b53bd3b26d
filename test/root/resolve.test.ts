import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { hostRoot } from '../../src/root/host-root.js';
import { resolve, resolveParents } from '../../src/root/resolve.js';
import { newDirectory, newFile, newLink } from '../../src/root/root.js';
import { Tree } from '../../src/root/tree.js';
import { scratch, writeTree } from '../support/scratch.js';

test('paths resolve as the kernel resolves them', () => {
  const base = realpathSync(scratch());
  const spelled = fc
    .array(fc.constantFrom('a', 'b', 'f', 'x', 'y', '.', '..', ''), { maxLength: 4 })
    .map((names) => `./${names.join('/')}`);
  let run = 0;
  const property = fc.property(fc.tuple(spelled, spelled, spelled), fc.array(spelled), (targets, paths) => {
    const at = `${base}/${run++}`;
    mkdirSync(`${at}/a/b`, { recursive: true });
    writeFileSync(`${at}/f`, '');
    for (const [index, name] of ['x', 'y', 'a/x'].entries()) symlinkSync(targets[index], `${at}/${name}`);
    const byKernel = (path) => {
      try {
        return realpathSync.native(path);
      } catch {
        return undefined;
      }
    };
    const all = paths.map((path) => `${at}/${path}`);
    expect(all.map((path) => resolve(hostRoot(), path)?.path)).toEqual(all.map(byKernel));
    // One root remembers its ways into folders.
    const root = hostRoot();
    expect([...all, ...all].map((path) => resolve(root, path)?.path)).toEqual([...all, ...all].map(byKernel));
  });
  fc.assert(property);
});

test('neither .. nor a link leads out of a root', () => {
  const root = hostRoot(writeTree(scratch(), { 'etc/passwd': '', up: { link: '../../../etc' }, top: { link: '/' } }));
  for (const path of ['/../etc/passwd', '/up/passwd', '/top/../etc/passwd']) {
    expect(resolve(root, path)?.node.content.path).toBe(`${root.folder}/etc/passwd`);
  }
  expect(resolve(root, '/top/usr')).toBeUndefined();
  expect(resolveParents(root, '/top/up')?.node.type).toBe('symlink');
});

test('every level of a deep tree costs the same few look-ups', () => {
  const tree = new Tree(newDirectory());
  const folders = Array.from({ length: 500 }, (_, depth) => '/d'.repeat(depth + 1));
  for (const folder of folders) {
    tree.set(folder, newDirectory());
    tree.set(`${folder}/f`, newFile(''));
  }
  const lookup = vi.spyOn(tree, 'lookup');
  for (const folder of folders.toReversed()) expect(resolve(tree, `${folder}/f`)?.path).toBe(`${folder}/f`);
  expect(lookup.mock.calls.length).toBeLessThanOrEqual(folders.length * 3);
});

test('a way into a tree is forgotten when the tree changes', () => {
  const tree = new Tree(newDirectory());
  for (const folder of ['/a', '/b']) {
    tree.set(folder, newDirectory());
    tree.set(`${folder}/f`, newFile(''));
  }
  const after = (change) => {
    change();
    return resolve(tree, '/link/f')?.path;
  };
  expect([
    after(() => {}),
    after(() => tree.set('/link', newLink('a'))),
    after(() => tree.set('/link', newLink('b'))),
    after(() => tree.delete('/link')),
  ]).toEqual([undefined, '/a/f', '/b/f', undefined]);
});
