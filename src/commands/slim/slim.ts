import { runJob } from '../../core/job.js';
import type { Controls } from '../../core/progress.js';
import { openImage } from '../../image/read.js';
import { parseReference } from '../../image/reference.js';
import { checkOptions } from '../../options/check.js';
import { contentOptions } from '../../options/content.js';
import { flatten, type Values } from '../../options/declare.js';
import { accessOptions, imageOptions } from '../../options/image.js';
import { needsOptions } from '../../options/needs.js';
import { outputOptions } from '../../options/output.js';
import { reservePlaces } from '../../options/places.js';
import { sbomOptions } from '../../options/sbom.js';
import { shrinkOptions } from '../../options/shrink.js';
import { sourceOptions } from '../../options/source.js';
import { testOptions, wantsTest } from '../../options/test.js';
import { traceOptions } from '../../options/trace.js';
import { largestRemoved, type Removed } from '../../output/removed.js';
import { openFolders } from '../../pipeline/folders.js';
import { warnOfSlips } from '../../pipeline/image/slips.js';
import { runPipeline, type Subject } from '../../pipeline/pipeline.js';
import { testPlan, verifyRuns } from '../../pipeline/runs/test.js';
import { traceImage } from '../../pipeline/runs/trace.js';
import { readPipelineSettings } from '../../pipeline/settings.js';
import { containerEnvironment } from '../../pipeline/source.js';
import { sizeOf } from '../../plan/plan.js';
import type { BundleResult } from '../bundle/bundle.js';
import { addWhatConfigNames } from './config.js';
import { observationOptions } from './options.js';
import { assertRunnable, readSetup } from './setup.js';

const { dockerfile, to, tag, platform, layers, compression, annotation } = imageOptions;
const platformHelp = "Which image of an index to take (default: this machine's)";

export const slimGroups = {
  Run: observationOptions,
  Trace: traceOptions,
  Content: {
    includePath: { kind: 'list', value: 'PATH', help: 'Keep this path of the image; the same as --include' },
    ...contentOptions,
    ...needsOptions,
    allowMissing: sourceOptions.allowMissing,
  },
  Test: testOptions,
  Shrink: shrinkOptions,
  Image: {
    dockerfile,
    to,
    tag,
    platform: { ...platform, help: platformHelp },
    layers,
    compression,
    annotation,
    ...accessOptions,
  },
  Output: { ...outputOptions, ...sbomOptions },
} as const;

type Groups = typeof slimGroups;

export interface SlimOptions
  extends Values<Groups['Run'] & Groups['Trace'] & Groups['Content'] & Groups['Test']>,
    Values<Groups['Shrink'] & Groups['Image'] & Groups['Output']>,
    Controls {
  /** The image to shrink, such as `docker://nginx`. */
  image: string;
  output: string;
}

export interface SlimResult extends BundleResult {
  /** Bytes in the files of the image as it was. */
  readonly sizeBefore: number;
  /** The largest files and folders that went. */
  readonly removed: readonly Removed[];
}

/** Runs an image, and writes one with the same config and only the files that it needs. */
export function slim(options: SlimOptions): Promise<SlimResult> {
  return runJob(options, async (job) => {
    checkOptions(flatten(slimGroups), { image: 'text', output: 'text' }, options);
    const setupFor = readSetup(options);
    const { include = [], includePath = [], allowMissing = [] } = options;
    const given = readPipelineSettings(options.output, { ...options, include: [...include, ...includePath] });
    reservePlaces(
      job,
      flatten(slimGroups),
      { image: { names: 'image input' }, output: { names: 'image output' } },
      options,
    );
    warnOfSlips(job, options.output, options);
    // Options such as --env shape the run; the result keeps the image's own.
    const settings = { ...given, image: { ...given.image, settings: {} } };
    // Fetching the image takes long, so an output that cannot be used is refused first.
    openFolders(job, settings.image, settings.output);

    const { access, platform } = settings.image;
    const original = await openImage(job, parseReference(options.image), { ...access, platform });
    const { image, root } = original;
    const { config = {} } = image.config;
    const setup = setupFor(image.config);
    if (!options.static) assertRunnable(options.image, image.config, options);

    const environment = { ...containerEnvironment(root, config), tryLdSoConf: true };
    const subject: Subject = {
      source: { environment, allowMissing, sensitive: 'warn' },
      original: { ...original, name: options.image },
      addInputs: (plan) => addWhatConfigNames(plan, config, options.static ?? false),
      trace: async (plan) => (options.static ? undefined : traceImage(plan, { ...options, triesHttp: true }, setup)),
      async test(plan, _, traced, watch) {
        if (traced && !options.noVerify && !options.dryRun) await verifyRuns(plan, options, setup, traced, watch);
        if (wantsTest(options)) await testPlan(plan, options, setup, traced, watch);
      },
    };
    const { plan, result } = await runPipeline(job, subject, settings);
    return { ...result, sizeBefore: sizeOf(root), removed: largestRemoved(root, plan.tree) };
  });
}
