import { runJob } from '../core/job.js';
import type { Controls } from '../core/progress.js';
import { parseReference } from '../image/reference.js';
import { largestRemoved, type Removed } from '../output/removed.js';
import { sizeOf } from '../plan/plan.js';
import type { BundleResult } from './bundle.js';
import { checkOptions } from './options/check.js';
import { contentOptions } from './options/content.js';
import { flatten, type Values } from './options/declare.js';
import { imageOptions } from './options/image.js';
import { needsOptions } from './options/needs.js';
import { outputOptions } from './options/output.js';
import { sbomOptions } from './options/sbom.js';
import { shrinkOptions } from './options/shrink.js';
import { observationOptions } from './options/slim.js';
import { sourceOptions } from './options/source.js';
import { testOptions, wantsTest } from './options/test.js';
import { traceOptions } from './options/trace.js';
import { addContent, addPreloads, startPlan } from './stages/content.js';
import { deliver } from './stages/deliver.js';
import { finishPlan } from './stages/finish.js';
import { mergeBase, openFolders } from './stages/folders.js';
import { readImageRequest } from './stages/image.js';
import { startOf } from './stages/image-start.js';
import { addNeeds, addPackages, readNeedsOptions } from './stages/needs.js';
import { seeThroughPacking } from './stages/shrink.js';
import { addWhatConfigNames } from './stages/slim-config.js';
import { assertRunnable, readSetup } from './stages/slim-run.js';
import { environmentOf } from './stages/source.js';
import { testPlan, verifyRuns } from './stages/test.js';
import { traceImage } from './stages/trace.js';

const { dockerfile, to, tag, platform, layers, compression, insecure, runtime } = imageOptions;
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
  Image: { dockerfile, to, tag, platform: { ...platform, help: platformHelp }, layers, compression, insecure, runtime },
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
    readNeedsOptions(options);
    const setupFor = readSetup(options);
    // The settings shape the run; the result keeps the image's own.
    const request = { ...readImageRequest(options.output, options), settings: {} };
    const folders = openFolders(job, request, options);

    const { openImage } = await import('../image/read.js');
    const source = parseReference(options.image);
    const { image, root } = await openImage(job, source, { ...request.access, platform: request.platform });
    const { config = {} } = image.config;
    const setup = setupFor(image.config);
    if (!options.static) assertRunnable(options.image, image.config, options);

    const plan = await startPlan(job, options, {
      environment: { ...environmentOf(root, config), tryLdSoConf: true },
      allowMissing: options.allowMissing ?? [],
      sensitive: 'warn',
      output: folders[0]?.path,
    });
    plan.base = mergeBase(folders, options);
    await addWhatConfigNames(plan, config, options.static ?? false);
    await addContent(plan, { ...options, include: [...(options.include ?? []), ...(options.includePath ?? [])] });
    await addPackages(plan, options);
    await addPreloads(plan, config.Env);
    const traced = options.static ? undefined : await traceImage(plan, { ...options, triesHttp: true }, setup);
    await seeThroughPacking(plan, options);
    const start = startOf(request, { image, root });
    await addNeeds(plan, options, { ...start, busybox: options.busybox, keepAccounts: true });
    await finishPlan(plan, start);

    const check = async () => {
      if (traced && !options.noVerify && !options.dryRun) await verifyRuns(plan, options, setup, traced);
      if (wantsTest(options)) await testPlan(plan, options, setup, traced);
    };
    const result = await deliver(plan, options, { request, folders, original: image, traced, check });
    return { ...result, sizeBefore: sizeOf(root), removed: largestRemoved(root, plan.tree) };
  });
}
