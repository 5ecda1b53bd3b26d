import { BundleError } from '../../core/error.js';
import { formatPlatform, type Platform } from '../../elf/machines.js';
import type { Spool } from '../../image/blob.js';
import type { Config, RunConfig } from '../../image/formats.js';
import { annotate, historyOf, type Image, stackImage } from '../../image/image.js';
import { packLayer } from '../../image/layer/pack.js';
import { hostPlatform, isNewer, isSameFamily, justPlatform } from '../../image/platform.js';
import { attachSbom, type Sbom } from '../../image/referrers.js';
import { applySettings, type Settings } from '../../image/settings.js';
import { writeBareLayer } from '../../image/transports/bare.js';
import { buildArtifact } from '../../image/write.js';
import { stageDockerfile } from '../../output/dockerfile.js';
import { imageOf, type Plan, platformOf } from '../../plan/plan.js';
import { creationTime } from '../../plan/times.js';
import { warnIfUnstartable } from './check.js';
import { withInit } from './init.js';
import { splitLayers } from './layers.js';
import type { ImageRequest } from './request.js';
import { warnOfSecretsInConfig } from './secrets.js';
import { withDefaults } from './start.js';

/** Stages the Dockerfile and the images, and returns the manifest's digest if there is one. */
export async function publishPlan(
  plan: Plan,
  request: ImageRequest,
  base?: Image,
  original?: Image,
  sbom?: Sbom,
): Promise<string | undefined> {
  const { job } = plan;
  const inherited = original?.config ?? (base && inheritedFrom(base));
  const settings = original
    ? request.settings
    : withInit(withDefaults(plan, request.settings, inherited?.config), inherited?.config);
  const config = applySettings(inherited?.config ?? {}, settings);
  const platform = platformFor(plan, request.platform, inherited, original);
  const destinations = request.images.filter((each) => each.transport !== 'tar');
  if (destinations.length > 0 || request.dockerfile !== undefined) {
    warnIfUnstartable(job, imageOf(plan), config);
    if (plan.sensitive !== 'allow') warnOfSecretsInConfig(job, { config, history: inherited?.history });
  }

  if (settings.healthTimings && !config.Healthcheck?.Test?.[1]) {
    job.warn('the base image has no health check for these timings; name a command with --healthcheck');
  }

  if (request.dockerfile !== undefined) {
    const isForeign = request.platform || !isSameFamily(platform, hostPlatform());
    stageDockerfile(plan, request.dockerfile, {
      from: request.from,
      names: request.names,
      platform: isForeign ? platform : undefined,
      config: request.from ? changesOnly(settings, config) : config,
    });
  }

  const build = async (spool?: Spool) => {
    const layers = [];
    const parts = request.layers === 'split' ? splitLayers(plan) : [{ name: 'files', root: plan.tree }];
    for (const { name, root } of parts) {
      const layer = await packLayer(job, root, request.compression, spool);
      layers.push({ layer, createdBy: `COPY ${name} / # elfbundle` });
    }
    const below = original ? { config: { ...original.config, history: historyOf(original) }, layers: [] } : base;
    const stacked = stackImage({ ...inherited, ...platform, created: creationTime(), config }, layers, below);
    const image = annotate(stacked, request.annotations);
    return sbom ? attachSbom(image, sbom) : image;
  };
  const targets = destinations.map((each) => ({ ...each, access: request.access }));
  const image = targets.length > 0 ? await buildArtifact(job, build, targets, request.names) : undefined;
  for (const target of request.images) {
    if (target.transport === 'tar') await writeBareLayer(job, plan.tree, target, request.compression);
  }
  return image?.manifest.digest;
}

/** Leaves out what Docker notes of the container that made the base, and the triggers that only a builder can run. */
function inheritedFrom({ config }: Image): Config {
  const without = <T extends object>(object: T, keys: readonly string[]) =>
    Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key))) as T;
  return {
    ...without(config, ['container', 'container_config', 'docker_version', 'id', 'parent']),
    config: without(config.config ?? {}, ['Image', 'OnBuild']),
  };
}

/** What a Dockerfile has to say over its base. A command that is cleared stays, as an empty list. */
function changesOnly(settings: Settings, config: RunConfig): RunConfig {
  const { entrypoint, cmd, workdir } = settings;
  return {
    ...applySettings({}, settings),
    Entrypoint: entrypoint && [...entrypoint],
    Cmd: cmd && [...cmd],
    WorkingDir: workdir === undefined ? undefined : config.WorkingDir,
    Healthcheck: settings.healthcheck || settings.healthTimings ? config.Healthcheck : undefined,
  };
}

function platformFor(plan: Plan, given: Platform | undefined, inherited?: Config, original?: Image): Platform {
  if (original) return justPlatform(original.config);
  const built = platformOf(plan);
  if (given && built && !isSameFamily(given, built)) {
    plan.job.warn(
      `the image is marked ${formatPlatform(given)}, but its program is built for ${formatPlatform(built)}`,
    );
  }
  const platform = justPlatform(given ?? built ?? inherited ?? hostPlatform());
  if (platform.architecture === 'unknown') {
    throw new BundleError('BAD_INPUT', "cannot make an image: the program's processor has no name that we know", {
      hint: 'give it with --platform linux/ARCH',
    });
  }
  if (!given && platform.variant && inherited?.variant && isNewer(inherited, platform)) {
    const [base, program] = [inherited, platform].map(formatPlatform);
    plan.job.warn(`the base is for ${base}, so the image will not run on ${program}, as its program would`);
    return justPlatform(inherited);
  }
  return { ...platform, variant: platform.variant ?? inherited?.variant };
}
