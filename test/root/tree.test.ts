import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parentOf } from '../../src/root/paths.js';
import { newDirectory, newLink } from '../../src/root/root.js';
import { Tree } from '../../src/root/tree.js';
import { walk } from '../../src/root/walk.js';

test('entries are what a walk gives, whatever has come and gone', () => {
  const path = fc
    .array(fc.constantFrom('a', 'b', 'a-b'), { minLength: 1, maxLength: 3 })
    .map((names) => `/${names.join('/')}`);
  const step = fc.tuple(path, fc.constantFrom(newDirectory(), newDirectory(), newLink('x'), undefined));
  const property = fc.property(fc.array(step, { size: 'medium' }), (steps) => {
    const tree = new Tree(newDirectory());
    for (const [path, node] of steps) {
      if (!node) tree.delete(path);
      else if (tree.lookup(parentOf(path))?.type === 'directory') tree.set(path, node);
      expect(tree.entries()).toEqual([...walk(tree)]);
    }
  });
  fc.assert(property);
});
