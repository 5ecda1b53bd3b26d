import { errnoOf } from '../../core/error.js';
import { hasElfMagic } from '../../elf/headers.js';
import { nameOf } from '../../root/paths.js';
import { withBytes } from '../../root/read.js';
import type { Located } from '../../root/resolve.js';
import type { FileNode } from '../../root/root.js';
import { hasEmbeddedKey, hasPrivateKey } from './keys.js';
import { type KnownFile, PERHAPS, SURELY, TEMPLATE } from './known.js';
import type { MemoryMounts } from './mounts.js';
import { hasToken } from './values.js';

export interface Credential {
  /** `a private key`, `cloud credentials`. */
  readonly what: string;
  /** Otherwise it only may be one, or the file has other uses too. */
  readonly isSure: boolean;
}

/** Most files are read whole by the first look. */
const SMALL_SIZE = 8 * 1024;
/** How far into a file we look for a key, and for what its name promises. */
const SCANNED_SIZE = 256 * 1024;
/** Engines mount these from memory too. */
const ENGINE_FILES = /^\/etc\/(resolv\.conf|hosts|hostname|passwd|group|localtime)$/;

/** The credentials that a file, folder or link holds, if any. A `link` to a file, such as `.env`, lends it its name. */
export function recognise({ path, node }: Located, mounts: MemoryMounts, link = path): Credential | undefined {
  if (node.type === 'file' && node.size === 0) return undefined;
  const byName = SURELY.find((each) => !each.form && each.path?.test(path));
  if (byName && !byName.holds) return { what: byName.what, isSure: true };
  if (node.type !== 'file') return undefined;
  try {
    return withBytes(node, (bytes) => {
      const start = bytes.read(0, SMALL_SIZE);
      if (hasElfMagic(start)) return undefined;
      const found = byContent(path, link, node.size <= SMALL_SIZE ? start : bytes.read(0, SCANNED_SIZE));
      return found?.isSure ? found : (byMount(node, mounts) ?? found);
    });
  } catch (error) {
    // Another user's `.env`, which we may not read, is surely no template.
    if (byName && error instanceof Error && errnoOf(error.cause) === 'EACCES')
      return { what: byName.what, isSure: true };
    throw error;
  }
}

function byContent(path: string, link: string, head: Buffer): Credential | undefined {
  if (hasPrivateKey(head)) return { what: 'a private key', isSure: true };
  const start = textOf(head.subarray(0, SMALL_SIZE));
  const applies = ({ path: name, form, holds }: KnownFile) =>
    (!name || name.test(path) || (link !== path && name.test(link))) &&
    (!form || start.search(form) >= 0) &&
    (!holds || holds(textOf(head)));
  const isTemplate = TEMPLATE.test(nameOf(path));

  const surely = isTemplate ? undefined : SURELY.find(applies);
  if (surely) return { what: surely.what, isSure: true };
  const perhaps = isTemplate ? undefined : PERHAPS.find(applies);
  if (hasEmbeddedKey(head)) return { what: 'a private key', isSure: false };
  const what = perhaps?.what ?? (hasToken(start) ? 'an access token' : undefined);
  return what === undefined ? undefined : { what, isSure: false };
}

/** Someone's own file may be mounted from a /tmp that is in memory, but that one they can write to. */
function byMount({ content, mode }: FileNode, mounts: MemoryMounts): Credential | undefined {
  const mount = 'path' in content && !ENGINE_FILES.test(content.path) ? mounts.get(content.path) : undefined;
  return mount && { what: 'a mounted secret', isSure: mount.isBuildKits || (mode & 0o222) === 0 };
}

/** Windows tools begin a file with a byte-order mark, and PowerShell's `>` writes UTF-16. */
function textOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le', 2);
  return bytes.toString('latin1', bytes[0] === 0xef && bytes[1] === 0xbb ? 3 : 0);
}
