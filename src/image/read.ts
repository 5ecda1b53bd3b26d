import { statSync } from 'node:fs';
import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { listSome } from '../core/wording.js';
import type { Platform } from '../elf/machines.js';
import type { Root } from '../root/root.js';
import { type Image, newImage } from './image.js';
import { noSuchPlatform, type Offer, offerOf } from './load.js';
import { tryImageName } from './name.js';
import { choosePlatform, hostPlatform, isSameFamily, isSamePlatform } from './platform.js';
import type { Reference } from './reference.js';
import { readArchive } from './transports/archive-read.js';
import { readBareLayer } from './transports/bare.js';
import { type Engine, readFromEngine } from './transports/daemon.js';
import { listRootFolder, readFolder } from './transports/folder.js';
import { readLayout } from './transports/layout.js';
import { MARKER_FILE } from './transports/layout-read.js';
import type { RegistryAccess } from './transports/registry/repository.js';
import { unpackImage } from './unpack.js';

/** How registries and engines are reached. */
export type Access = RegistryAccess & Engine;

interface ReadOptions extends Access {
  /** Without it: the only image there is, or else the one for this machine. */
  readonly platform?: Platform;
  /** Tried if nothing runs on `platform`. */
  readonly fallback?: Platform;
}

/** An image with its file system. */
export interface OpenImage {
  readonly image: Image;
  readonly root: Root;
}

export async function openImage(job: Job, given: Reference, options: ReadOptions = {}): Promise<OpenImage> {
  const source = identify(given);
  const folder = source.transport === 'folder' ? await listRootFolder(job, source.path) : undefined;
  const offers = folder
    ? [offerOf(await readFolder(job, folder, options.platform))]
    : await readOffers(job, source, options);
  const offer = chooseOffer(offers, source, options.platform, options.fallback);
  const { title, others = [] } = offer.among ?? {};
  const rivals = offers.filter((each) => each !== offer && isSamePlatform(each.platform, offer.platform));
  if (others.length > 0 && rivals.length > 0) {
    job.warn(`${source.spelled} holds several images; taking ${title}, and not ${listSome(others, 5)}`);
  }
  const image = await offer.load();
  return { image, root: folder ?? (await unpackImage(job, image)) };
}

export function chooseOffer(
  offers: readonly Offer[],
  source: Reference,
  platform?: Platform,
  fallback?: Platform,
): Offer {
  const wanted = platform ?? hostPlatform();
  const only = offers.length === 1 ? offers[0] : undefined;
  if (only && (!platform || isSameFamily(only.platform, platform))) return only;
  const chosen = choosePlatform(offers, wanted) ?? (fallback && choosePlatform(offers, fallback));
  if (!chosen) throw noSuchPlatform(source.spelled, wanted, offers);
  return chosen;
}

/** Every image at a reference: one, or one for each platform of an index. No layer is fetched yet. */
export async function readOffers(job: Job, given: Reference, options: ReadOptions): Promise<Offer[]> {
  const source = identify(given);
  switch (source.transport) {
    case 'folder':
      return [offerOf(await readFolder(job, await listRootFolder(job, source.path), options.platform))];
    case 'tar':
      return [offerOf(newImage(options.platform ?? hostPlatform(), [await readBareLayer(job, source)]))];
    case 'oci':
      return readLayout(source);
    case 'oci-archive':
    case 'docker-archive':
      return readArchive(job, source);
    case 'docker-daemon':
      return readFromEngine(job, source, options);
    case 'docker':
      return (await import('./transports/registry/pull.js')).pull(job, source.name, options);
  }
}

/** A plain path that is read may as well be an archive or a layout, which nobody means as a root file system. */
function identify(source: Reference): Reference {
  if (source.transport !== 'folder') return source;
  const { path, spelled } = source;
  const look = (at: string) => statSync(native(at), { throwIfNoEntry: false });
  const stats = look(path);
  if (!stats) {
    const hint =
      tryImageName(path) && `write docker://${path} for a registry, or docker-daemon:${path} for the local engine`;
    throw new BundleError('NOT_FOUND', `cannot read ${spelled}: no such file or directory`, { hint });
  }
  if (!stats.isDirectory()) return { ...source, transport: 'oci-archive' };
  return look(`${path}/${MARKER_FILE}`) ? { ...source, transport: 'oci' } : source;
}
