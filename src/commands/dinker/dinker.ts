import { BundleError } from '../../core/error.js';
import { type Job, runJob } from '../../core/job.js';
import { compareNames } from '../../core/names.js';
import type { Controls } from '../../core/progress.js';
import type { Platform } from '../../elf/machines.js';
import type { RunConfig } from '../../image/formats.js';
import { annotate, type Image, stackImage } from '../../image/image.js';
import { packLayer } from '../../image/layer/pack.js';
import { justPlatform, parsePlatform } from '../../image/platform.js';
import { type Access, type OpenImage, openImage } from '../../image/read.js';
import { parseReference } from '../../image/reference.js';
import { applySettings } from '../../image/settings.js';
import { type Destination, writeArtifact } from '../../image/write.js';
import { checkOptions } from '../../options/check.js';
import type { Values } from '../../options/declare.js';
import { imageOptions } from '../../options/image.js';
import { reservePlaces } from '../../options/places.js';
import { warnIfUnstartable } from '../../pipeline/image/check.js';
import { readAccess } from '../../pipeline/image/request.js';
import { warnOfSecretsInConfig } from '../../pipeline/image/secrets.js';
import { readPairs } from '../../pipeline/image/settings.js';
import { warnOfSlips } from '../../pipeline/image/slips.js';
import { containerEnvironment } from '../../pipeline/source.js';
import { createPlan, imageOf } from '../../plan/plan.js';
import { settle } from '../../plan/settle.js';
import { creationTime, normaliseTimes } from '../../plan/times.js';
import { hostNode, hostRoot } from '../../root/host-root.js';
import { hostPath } from '../../root/paths.js';
import { type DinkerConfig, type DinkerDestination, readDinkerConfig } from './config.js';
import { addListed, warnOfMissingNeeds } from './files.js';

const { compression, annotation, registryMirror, cacheDir, runtime } = imageOptions;
export const dinkerOptions = { compression, annotation, registryMirror, cacheDir, runtime };

export interface DinkerOptions extends Values<typeof dinkerOptions>, Controls {
  /** The path of the config file. Paths in it start from the working folder. */
  config: string;
}

export interface DinkerResult {
  readonly digest: string;
  /** Where the image went, with `{hash}` and `{short_hash}` filled in. */
  readonly destinations: readonly string[];
  readonly warnings: readonly string[];
}

const SHORT_HASH_LENGTH = 8;
const PLACES = { config: { names: 'input' }, from: { names: 'input' }, dests: { names: 'image output' } } as const;

/** Adds the files that a dinker config lists to its base, and nothing else. */
export function dinker(options: DinkerOptions): Promise<DinkerResult> {
  return runJob(options, async (job) => {
    checkOptions(dinkerOptions, { config: 'text' }, options);
    const config = await readDinkerConfig(job, options.config);
    const annotations = readPairs('--annotation', options.annotation ?? []);
    const destinationsFor = (hash: string) => config.dests.map((each) => destinationOf(each, hash, options));
    // A wrong reference should not have to wait for the hash.
    const dests = destinationsFor('0'.repeat(64)).map(({ spelled }) => spelled);
    reservePlaces(job, dinkerOptions, PLACES, { ...options, from: config.from, dests });
    for (const dest of dests) warnOfSlips(job, dest, {});
    const plan = createPlan(job, { environment: containerEnvironment(hostRoot(), {}) });
    addListed(plan, config);

    const asked = parsePlatform(`${config.os ?? 'linux'}/${config.arch ?? 'unknown'}`);
    const base = await openBase(job, config, config.arch ? asked : undefined, options);
    const platform = base ? justPlatform(base.image.config) : asked;
    const run = runConfigOf(config, base?.image);
    plan.base = base?.root;
    settle(plan);
    normaliseTimes(plan);
    warnOfMissingNeeds(plan, containerEnvironment(imageOf(plan), run), platform);
    warnIfUnstartable(job, imageOf(plan), run);
    warnOfSecretsInConfig(job, { config: run, history: base?.image.config.history });

    const layers = [
      { layer: await packLayer(job, plan.tree, options.compression), createdBy: 'COPY files / # elfbundle' },
    ];
    const stacked = stackImage({ ...platform, created: creationTime(), config: run }, layers, base?.image);
    const image = annotate(stacked, annotations);
    const { digest } = image.manifest;
    const destinations = destinationsFor(digest.slice('sha256:'.length));
    await writeArtifact(job, image, destinations);
    return { digest, destinations: destinations.map(({ spelled }) => spelled), warnings: job.warnings };
  });
}

/** `from` is a cache of `from_pull`: it is fetched and saved only if it is not there. */
async function openBase(
  job: Job,
  { from, from_pull: ref, from_user, from_password, from_http, from_host }: DinkerConfig,
  platform: Platform | undefined,
  options: DinkerOptions,
): Promise<OpenImage | undefined> {
  if (from && hostNode(hostPath(from))) {
    return openImage(job, { transport: 'folder', spelled: from, path: from }, { platform });
  }
  if (from && !ref) {
    throw new BundleError('NOT_FOUND', `cannot read the base ${from}: no such file, and no from_pull to fetch it`);
  }
  if (!ref) return undefined;
  const access = accessOf({ ref, user: from_user, password: from_password, http: from_http, host: from_host }, options);
  const base = await openImage(job, parseReference(ref), { ...access, platform });
  if (from) await writeArtifact(job, base.image, [{ transport: 'oci-archive', spelled: from, path: from }]);
  return base;
}

function destinationOf(entry: DinkerDestination, hash: string, options: DinkerOptions): Destination {
  const spelled = entry.ref.replaceAll('{hash}', hash).replaceAll('{short_hash}', hash.slice(0, SHORT_HASH_LENGTH));
  const target = parseReference(spelled);
  if (target.transport !== 'folder' && target.transport !== 'tar') {
    return { ...target, access: accessOf(entry, options) };
  }
  throw new BundleError('USAGE', `cannot write an image to ${entry.ref}: it names no place for a whole image`, {
    hint: 'begin it with docker://, docker-daemon:, oci:, oci-archive: or docker-archive:',
  });
}

function accessOf({ user, password = '', http, host }: DinkerDestination, options: DinkerOptions): Access {
  const credentials = user ? { source: options.config, login: { username: user, password } } : undefined;
  return { ...readAccess(options), credentials, insecure: http, socket: host };
}

/** Of the base's config, dinker passes on only the environment, the working folder and the user. */
function runConfigOf(config: DinkerConfig, base: Image | undefined): RunConfig {
  const { Env, WorkingDir, User } = base?.config.config ?? {};
  const sorted = (pairs: Record<string, string> = {}) =>
    new Map(Object.entries(pairs).sort(([a], [b]) => compareNames(a, b)));
  return applySettings(
    { Env: config.clear_env ? [] : Env, WorkingDir, User },
    {
      entrypoint: config.entrypoint,
      cmd: config.cmd,
      env: sorted(config.add_env),
      workdir: config.working_dir,
      user: config.user,
      ports: config.ports?.map(({ port, transport = 'tcp' }) => `${port}/${transport}`).sort(compareNames),
      labels: sorted(config.labels),
      stopSignal: config.stop_signal,
    },
  );
}
