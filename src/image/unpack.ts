import { closeSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { BundleError, cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { formatSize } from '../core/size.js';
import { scratchFolder } from '../host/scratch.js';
import { childOf, type HostPath } from '../root/paths.js';
import { type Content, type Node, newDirectory, type Root } from '../root/root.js';
import { Tree } from '../root/tree.js';
import { algorithmOf, newMeter, shortDigest } from './blob.js';
import { type Chunks, withProgress } from './chunks.js';
import type { Image } from './image.js';
import { type Application, applyEntry } from './layer/apply.js';
import { decompress } from './layer/decompress.js';
import { readTar, type TarEntry } from './tar/read.js';

/** Over all layers together, deleted files included. Names count apart, since they are held in memory. */
const UNPACK_LIMITS = { bytes: 32_000_000_000, entries: 2_000_000, nameBytes: 256_000_000 };

/**
 * The image's file system. Names, owners and links exist only in memory, so it takes no privileges; contents are kept
 * as numbered files in a scratch folder until the job ends.
 */
export function unpackImage(job: Job, image: Image, limits = UNPACK_LIMITS): Promise<Root> {
  const folder = scratchFolder(job);
  let stored = 0;
  return applyLayers(job, image, ({ content }) => storeFile(childOf(folder, String(stored++)), content), limits);
}

/** Stacks the layers. `store` decides what becomes of each file's content. */
export async function applyLayers(
  job: Job,
  image: Image,
  store: (entry: TarEntry, layerIndex: number) => Promise<Content>,
  limits = UNPACK_LIMITS,
): Promise<Root> {
  const tree = new Tree<Node>(newDirectory());
  let entries = 0;
  let bytes = 0;
  let nameBytes = 0;

  for (const [index, layer] of image.layers.entries()) {
    const what = `layer ${index + 1} (${shortDigest(layer.digest)})`;
    const application: Application = { tree, what, written: new Set(), store: (entry) => store(entry, index) };
    const meter = newMeter(algorithmOf(layer.diffId));
    const packed = withProgress(job, `unpacking ${shortDigest(layer.digest)}`, layer.size, layer.read());
    const tar = meter.pass(bounded(job, decompress(packed, what), what, limits.bytes, bytes));
    for await (const entry of readTar(tar, what)) {
      nameBytes += (await applyEntry(application, entry)).length + (entry.target?.length ?? 0);
      if (nameBytes > limits.nameBytes) throw overLimit(what, `${formatSize(limits.nameBytes)} of names`);
      if (Math.max(++entries, tree.size) > limits.entries) throw overLimit(what, `${limits.entries} entries`);
    }
    if (meter.digest() !== layer.diffId) {
      throw new BundleError('BAD_IMAGE', `cannot read ${what}: its content is not what the image's config says`);
    }
    bytes += meter.size();
  }
  return tree;
}

/** Stops a stream that unpacks to more than `limit` bytes, of which `used` are gone already. */
export async function* bounded(job: Job, chunks: Chunks, what: string, limit = UNPACK_LIMITS.bytes, used = 0) {
  let size = used;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw overLimit(what, formatSize(limit));
    await job.checkpoint();
    yield chunk;
  }
}

function overLimit(what: string, limit: string): BundleError {
  return new BundleError('LIMIT_EXCEEDED', `cannot unpack ${what}: the image holds more than the limit of ${limit}`);
}

async function storeFile(path: HostPath, chunks: Chunks): Promise<Content> {
  let fd: number | undefined;
  try {
    fd = openSync(native(path), 'wx', 0o600);
    for await (const chunk of chunks) writeFileSync(fd, chunk);
    return { path, identity: path, mtimeMs: fstatSync(fd).mtimeMs };
  } catch (error) {
    throw cannot(`write ${path}`, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
