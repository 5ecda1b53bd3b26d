import { expect, test } from 'vitest';
import { StatusFile } from '../../../src/packages/dpkg/status.js';
import { hostRoot } from '../../../src/root/host-root.js';
import { PIECE_SIZE } from '../../../src/root/read.js';
import { scratch, writeTree } from '../../support/scratch.js';

test("a package is found wherever the pieces of dpkg's status meet", () => {
  const at = scratch();
  for (let offset = PIECE_SIZE - 300; offset < PIECE_SIZE; offset++) {
    writeTree(at, {
      'var/lib/dpkg/status': `Package: a\nDescription: ${'x'.repeat(offset)}\n\nPackage: b\nVersion: 2\n\nPackage: c\n`,
    });
    expect(new StatusFile(hostRoot(at)).all().map(({ name, version }) => name + version)).toEqual(['a', 'b2', 'c']);
  }
});
