import { parseReference } from '../../image/reference.js';
import { findCommand } from '../../loader/exec.js';
import type { Environment } from '../../loader/types.js';
import { fromFolder } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { resolve } from '../../root/resolve.js';

const TAR_MAGIC_OFFSET = 257;
/** gzip and zstd. */
const COMPRESSED = /^(1f8b|28b52ffd)/;

/** Whether something that may be a program or an image is an image: it has a transport, or is a folder or an archive. */
export function namesImage(environment: Environment, target: string): boolean {
  if (parseReference(target).transport !== 'folder') return true;
  const { root, workingFolder } = environment;
  if (root.folder !== '/') return false;
  const node = resolve(root, fromFolder(workingFolder, target))?.node;
  if (node?.type === 'directory') return target.includes('/') || findCommand(environment, target) === undefined;
  // `nginx:1.25` is no file, and reading it as an image says how to write it.
  if (node?.type !== 'file') return !node && /^[\w.-][^:]*:\w/.test(target) && !findCommand(environment, target);
  const head = readHead(node, TAR_MAGIC_OFFSET + 'ustar'.length);
  return head.toString('latin1', TAR_MAGIC_OFFSET) === 'ustar' || COMPRESSED.test(head.toString('hex', 0, 4));
}
