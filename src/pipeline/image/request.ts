// Every run loads this file, so all that reads or writes images is imported only when it is needed.
import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { machineOf, type Platform } from '../../elf/machines.js';
import type { Compression } from '../../image/layer/pack.js';
import { parseMirror } from '../../image/mirror.js';
import { type ImageName, isSameRepository, parseImageName, shortName } from '../../image/name.js';
import { parsePlatform } from '../../image/platform.js';
import type { Access, OpenImage } from '../../image/read.js';
import {
  type FolderReference,
  isStandardOutput,
  parseReference,
  type Reference,
  takesReferrers,
} from '../../image/reference.js';
import type { Settings } from '../../image/settings.js';
import type { ImageOptions } from '../../options/image.js';
import { leadingObjectOf, type Plan, platformOf } from '../../plan/plan.js';
import { sourceDate } from '../../plan/times.js';
import { hostPath, isWithin } from '../../root/paths.js';
import { readPairs, readSettings } from './settings.js';

/** The destinations and the image options, checked. */
export interface ImageRequest {
  readonly folders: readonly FolderReference[];
  readonly images: readonly Exclude<Reference, FolderReference>[];
  readonly from: Reference | undefined;
  readonly dockerfile: string | undefined;
  readonly names: readonly ImageName[];
  readonly platform: Platform | undefined;
  readonly settings: Settings;
  readonly layers: 'single' | 'split';
  readonly compression: Compression;
  readonly annotations: ReadonlyMap<string, string>;
  readonly access: Access;
}

/** Finds what is wrong with the call before any work is done. */
export function readImageRequest(output: string | undefined, options: ImageOptions): ImageRequest {
  const destinations = [...new Set([output ?? [], options.to ?? []].flat())].map(parseReference);
  const request = {
    folders: destinations.filter((each) => each.transport === 'folder'),
    images: destinations.filter((each) => each.transport !== 'folder'),
    from: options.from === undefined ? undefined : parseReference(options.from),
    dockerfile: options.dockerfile,
    names: (options.tag ?? []).map(readTag),
    platform: options.platform === undefined ? undefined : parsePlatform(options.platform),
    settings: readSettings(options),
    layers: options.layers ?? 'single',
    compression: options.compression ?? 'gzip',
    annotations: readPairs('--annotation', options.annotation ?? []),
    access: readAccess(options),
  };
  assertApart(destinations, options.dockerfile);
  sourceDate();
  return request;
}

export function readAccess({ insecure, runtime, cacheDir, registryMirror = [] }: ImageOptions): Access {
  return { insecure, runtime, cacheDir, mirrors: registryMirror.map(parseMirror) };
}

/** The `--from` image, if there is one, for the platform of the plan's program. */
export async function openBase(plan: Plan, { from, access, platform }: ImageRequest): Promise<OpenImage | undefined> {
  if (!from) return undefined;
  const { openImage } = await import('../../image/read.js');
  if (platform) return openImage(plan.job, from, { ...access, platform });
  // Few bases are built for ARMv6. A hard-float program for it then goes on the usual hard-float base, which is v7.
  const leader = leadingObjectOf(plan);
  const usual = leader && machineOf(leader.elf.abi).platform;
  return openImage(plan.job, from, { ...access, platform: platformOf(plan), fallback: usual });
}

/** A registry takes only further tags of its own repository, and a folder or a bare layer takes no name at all. */
export function warnOfUnusedNames(job: Job, { names, images, dockerfile }: ImageRequest): void {
  for (const name of dockerfile === undefined ? names : []) {
    const takes = (each: Reference) =>
      each.transport === 'docker' ? isSameRepository(each.name, name) : each.transport !== 'tar';
    if (images.some(takes)) continue;
    job.warn(`no output takes --tag ${shortName(name)}; to push under that name, add --to docker://${shortName(name)}`);
  }
}

/** Whether any output can have an SBOM attached. If none can, it warns. */
export function canAttach(job: Job, { images }: ImageRequest): boolean {
  if (images.some(takesReferrers)) return true;
  job.warn('no output takes --attach-sbom: only docker://, oci: and oci-archive: have a place for it');
  return false;
}

function readTag(spelled: string): ImageName {
  const name = parseImageName(spelled);
  if (name.digest) throw new BundleError('USAGE', `cannot use --tag ${spelled}: a digest is not ours to choose`);
  return name;
}

/** No output may lie in another. Only a layout can take several, since each adds a tag. */
function assertApart(destinations: readonly Reference[], dockerfile: string | undefined): void {
  const places = destinations.flatMap((each) =>
    'path' in each ? [{ ...each, path: hostPath(isStandardOutput(each) ? '/dev/stdout' : each.path) }] : [],
  );
  for (const outer of places) {
    const inner = places.find(
      (each) =>
        each !== outer && isWithin(each.path, outer.path) && (each.transport !== 'oci' || outer.transport !== 'oci'),
    );
    if (inner) throw new BundleError('USAGE', `cannot write both ${outer.spelled} and ${inner.spelled}: they overlap`);
  }
  if (dockerfile === undefined) return;
  const refuse = (problem: string, hint: string) =>
    new BundleError('USAGE', `cannot write the Dockerfile ${dockerfile}: ${problem}`, { hint });
  if (!places.some(({ transport }) => transport === 'folder')) {
    throw refuse('there is no output folder for it to copy', 'add one with --to PATH');
  }
  const around = places.find(({ path }) => isWithin(hostPath(dockerfile), path));
  if (around) throw refuse(`it would be inside ${around.spelled}`, 'put it beside the output, and build with -f');
}
