// The manifest.json of `docker save`, which is all that Docker's classic image store reads.
import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { listOf, openObject, optional, text } from '../../host/json-shape.js';
import { MAX_MANIFEST_SIZE, newDocument, readBounded } from '../blob.js';
import { configShape, MEDIA_TYPES, parseDocument } from '../formats.js';
import { assembleImage, type Image } from '../image.js';
import { MAX_CONFIG_SIZE, type Offer, offerOf, pairLayers } from '../load.js';
import { shortName } from '../name.js';
import type { LocalReference } from '../reference.js';
import { measureLayer } from './bare.js';
import { chooseByTag, type Label } from './labels.js';
import { blobPath, type FindFile, requireFile } from './layout-read.js';

export const DOCKER_MANIFEST_FILE = 'manifest.json';

const entryShape = openObject({ Config: text, RepoTags: optional(listOf(text)), Layers: optional(listOf(text)) });

export function dockerManifest(image: Image, labels: readonly Label[]): Buffer {
  const entry = {
    Config: blobPath(image.configBlob.digest),
    RepoTags: labels.flatMap(({ name }) => (name ? shortName(name) : [])),
    Layers: image.layers.map(({ digest }) => blobPath(digest)),
  };
  return Buffer.from(JSON.stringify([entry]));
}

export async function offersInDockerArchive(job: Job, find: FindFile, source: LocalReference): Promise<Offer[]> {
  const name = source.spelled;
  const read = (path: string, limit: number) =>
    readBounded(requireFile(find, path, name).read(), limit, `${path} of ${name}`);
  const listing = await read(DOCKER_MANIFEST_FILE, MAX_MANIFEST_SIZE);
  const entries = parseDocument(listing, listOf(entryShape), `${DOCKER_MANIFEST_FILE} of ${name}`);
  const offers: Offer[] = [];

  for (const entry of chooseByTag(entries, ({ RepoTags = [] }) => RepoTags, source)) {
    const configBlob = newDocument(MEDIA_TYPES.config, await read(entry.Config, MAX_CONFIG_SIZE));
    const config = parseDocument(configBlob.bytes, configShape, `the config of ${name}`);
    const blobs = [];
    for (const path of entry.Layers ?? [])
      blobs.push(await measureLayer(job, requireFile(find, path, name).read, name));
    const layers = pairLayers(blobs, config.rootfs.diff_ids, name);
    // This format records no digests of its own, so the config's are the only check there is.
    const damaged = blobs.findIndex((blob, index) => blob.diffId !== layers[index]?.diffId);
    if (damaged >= 0) {
      throw new BundleError('BAD_IMAGE', `cannot read ${name}: layer ${damaged + 1} does not match its digest`);
    }
    const others = source.tag === undefined ? entries.filter((other) => other !== entry).map(titleOf) : [];
    offers.push({ ...offerOf(assembleImage(configBlob, config, layers)), among: { title: titleOf(entry), others } });
  }
  return offers;
}

/** An image with no name goes by its ID, after which its config's file is named. */
function titleOf({ RepoTags, Config }: ReturnType<typeof entryShape>): string {
  return RepoTags?.[0] ?? /[0-9a-f]{12}/.exec(Config)?.[0] ?? Config;
}
