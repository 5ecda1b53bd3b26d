import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { encodeCapabilities } from '../../root/capabilities.js';
import { nameOf } from '../../root/paths.js';
import { readChunks } from '../../root/read.js';
import type { Located } from '../../root/resolve.js';
import { hardLinkKey, type Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { newMeter, type Spool, storeBlob } from '../blob.js';
import { withProgress } from '../chunks.js';
import { MEDIA_TYPES } from '../formats.js';
import type { Layer } from '../image.js';
import { BLOCK_SIZE } from '../tar/header.js';
import { type TarMember, writeTar } from '../tar/write.js';
import { WHITEOUT } from './apply.js';
import { gzip } from './gzip.js';
import { zstd } from './zstd-write.js';

export type Compression = 'gzip' | 'zstd' | 'none';

/** Packs a whole root, straight from where its files are. */
export async function packLayer(
  job: Job,
  root: Root,
  compression: Compression = 'gzip',
  spool: Spool = (mediaType, chunks) => storeBlob(job, mediaType, chunks),
): Promise<Layer> {
  let size = 0;
  for (const member of membersOf(root)) size += BLOCK_SIZE + member.size;
  const tar = withProgress(job, 'packing', size, writeTar(membersOf(root)));
  if (compression === 'none') {
    const blob = await spool(MEDIA_TYPES.layer, tar);
    return { ...blob, diffId: blob.digest };
  }
  const meter = newMeter();
  const packed = compression === 'zstd' ? zstd(job, meter.pass(tar)) : gzip(meter.pass(tar));
  const blob = await spool(`${MEDIA_TYPES.layer}+${compression}`, packed);
  return { ...blob, diffId: meter.digest() };
}

/** Sorted, parents first. Of a file with several names, the first has the content and the others link to it. */
export function* membersOf(root: Root): Generator<TarMember> {
  const firstNames = new Map<string, string>();
  for (const found of walk(root)) {
    const member = memberOf(found, firstNames);
    if (member) yield member;
  }
}

function memberOf({ path, node }: Located, firstNames: Map<string, string>): TarMember | undefined {
  if (nameOf(path).startsWith(WHITEOUT)) {
    const cause = `there a name that begins with ${WHITEOUT} marks a deleted file`;
    throw new BundleError('BAD_INPUT', `cannot put ${path} in a layer: ${cause}`, {
      hint: 'leave it out with --exclude',
    });
  }
  const { mode, uid, gid, mtime } = node;
  const common = { name: path.slice(1), size: 0, mode, uid, gid, mtime };
  if (node.type === 'special') return undefined;
  if (node.type === 'directory') return { ...common, type: 'directory', name: `${common.name}/` };
  if (node.type === 'symlink') return { ...common, type: 'symlink', target: node.target };

  // Engines apply a hard link's owner to the file once more, which clears capabilities that the link does not repeat.
  const file = { ...common, capability: node.capabilities && encodeCapabilities(node.capabilities) };
  const key = hardLinkKey(node);
  const target = key && firstNames.get(key);
  if (target) return { ...file, type: 'link', target };
  if (key) firstNames.set(key, file.name);
  return { ...file, type: 'file', size: node.size, content: (buffer) => readChunks(node, buffer) };
}
