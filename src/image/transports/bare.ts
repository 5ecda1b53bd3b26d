import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import type { Root } from '../../root/root.js';
import { newMeter, verified } from '../blob.js';
import { type Chunks, drain, readFile } from '../chunks.js';
import { MEDIA_TYPES } from '../formats.js';
import type { Layer } from '../image.js';
import { compressionOf, decompress } from '../layer/decompress.js';
import { gzip } from '../layer/gzip.js';
import { type Compression, membersOf } from '../layer/pack.js';
import { zstd } from '../layer/zstd-write.js';
import type { LayerReference } from '../reference.js';
import { writeTar } from '../tar/write.js';
import { bounded } from '../unpack.js';
import { seekable, writeOutputFile } from './file.js';

/** The file's name says whether it is compressed. zstd must be asked for as well, since it may need a helper. */
export function writeBareLayer(job: Job, root: Root, target: LayerReference, compression?: Compression): Promise<void> {
  const tar = writeTar(membersOf(root));
  if (compression === 'zstd' && /\.t?zst$/.test(target.path)) return writeOutputFile(job, target, zstd(job, tar));
  return writeOutputFile(job, target, /\.t?gz$/.test(target.path) ? gzip(tar) : tar);
}

export async function readBareLayer(job: Job, source: LayerReference): Promise<Layer> {
  const path = await seekable(job, source.path);
  const layer = await measureLayer(job, () => readFile(path), source.spelled);
  if (layer.size === 0) throw new BundleError('BAD_IMAGE', `cannot read ${source.spelled}: it is empty`);
  return layer;
}

/** Describes a layer that comes with no descriptor, by reading it through. */
export async function measureLayer(job: Job, read: () => Chunks, name: string): Promise<Layer> {
  const compression = await compressionOf(read());
  const [outer, inner] = [newMeter(), newMeter()];
  await drain(outer.pass(bounded(job, read(), name)));
  if (compression) await drain(inner.pass(bounded(job, decompress(read(), name), name)));
  const measured = { digest: outer.digest(), size: outer.size() };
  return {
    ...measured,
    mediaType: compression ? `${MEDIA_TYPES.layer}+${compression}` : MEDIA_TYPES.layer,
    diffId: (compression ? inner : outer).digest(),
    read: () => verified(read(), measured, name),
  };
}
