import { hostRoot } from '../../src/root/host-root.js';
import { walk } from '../../src/root/walk.js';

/** A whole tree, one line a path: `/bin/ 755`, `/bin/sh 755`, `/lib -> usr/lib`. Takes a folder or a root. */
export function dump(tree) {
  return [...walk(typeof tree === 'string' ? hostRoot(tree) : tree)].map(({ path, node }) => {
    if (node.type === 'symlink') return `${path} -> ${node.target}`;
    const owner = node.uid || node.gid ? ` ${node.uid}:${node.gid}` : '';
    return `${path}${node.type === 'directory' ? '/' : ''} ${node.mode.toString(8)}${owner}`;
  });
}
