import { BundleError } from '../core/error.js';
import { runJob } from '../core/job.js';
import type { Controls } from '../core/progress.js';
import { applySettings } from '../image/settings.js';
import type { Report } from '../output/report.js';
import { addInput } from '../plan/inputs.js';
import { platformOf } from '../plan/plan.js';
import { dropWhatBaseHas } from '../plan/settle.js';
import { overlay } from '../root/overlay.js';
import { checkOptions } from './options/check.js';
import { type ContentOptions, contentOptions } from './options/content.js';
import { flatten, type OptionGroup, type Values } from './options/declare.js';
import { type ImageOptions, imageOptions } from './options/image.js';
import { type NeedsOptions, needsOptions } from './options/needs.js';
import { type OutputOptions, outputOptions } from './options/output.js';
import { type SbomOptions, sbomOptions } from './options/sbom.js';
import { type ShrinkOptions, shrinkOptions } from './options/shrink.js';
import { type SourceOptions, sourceOptions } from './options/source.js';
import { type TestOptions, testOptions, wantsTest } from './options/test.js';
import { type TraceOptions, traceOptions, wantsTrace } from './options/trace.js';
import { addContent, addPreloads, startPlan } from './stages/content.js';
import { deliver } from './stages/deliver.js';
import { finishPlan } from './stages/finish.js';
import { expectFiles, mergeBase, openFolders } from './stages/folders.js';
import { openBase, readImageRequest } from './stages/image.js';
import { addStartFolders, configOf, startOf } from './stages/image-start.js';
import { addNeeds, addPackages, readNeedsOptions } from './stages/needs.js';
import { seeThroughPacking } from './stages/shrink.js';
import { sourceEnvironment } from './stages/source.js';

const installOptions = {
  installTo: { kind: 'text', alias: 'r', value: 'PATH', help: 'Put the program here; with a final /, in this folder' },
} as const satisfies OptionGroup;

export const bundleGroups = {
  Content: { ...installOptions, ...contentOptions, ...needsOptions },
  Source: sourceOptions,
  Test: testOptions,
  Trace: traceOptions,
  Shrink: shrinkOptions,
  Image: imageOptions,
  Output: { ...outputOptions, ...sbomOptions },
};

export interface BundleOptions
  extends Values<typeof installOptions>,
    ContentOptions,
    NeedsOptions,
    SourceOptions,
    TestOptions,
    TraceOptions,
    ShrinkOptions,
    ImageOptions,
    OutputOptions,
    SbomOptions,
    Controls {
  /** Programs, each a path or a name on PATH. */
  inputs: readonly string[];
  /** A folder, or an image such as `oci-archive:app.tar`. */
  output: string;
}

export interface BundleResult extends Report {
  /** Of the image's manifest. A folder and a bare layer have none. */
  readonly digest?: string;
}

/** Turns programs into a folder or an image that holds all they need. */
export function bundle(options: BundleOptions): Promise<BundleResult> {
  return runJob(options, async (job) => {
    checkCall(options);
    const request = readImageRequest(options.output, options);
    const folders = openFolders(job, request, options);

    const plan = await startPlan(job, options, {
      environment: sourceEnvironment(options),
      allowMissing: options.allowMissing ?? [],
      output: folders[0]?.path,
    });
    for (const input of options.inputs) addInput(plan, input, options.installTo);
    const base = await openBase(job, request, platformOf(plan));
    const merged = mergeBase(folders, options);
    plan.base = merged ? overlay(merged, base?.root) : base?.root;
    const start = startOf(request, base);
    await addContent(plan, options);
    await addPackages(plan, options);
    await addPreloads(plan, start.env);
    const tracing = wantsTrace(options) ? await import('./stages/trace.js') : undefined;
    const traced = await tracing?.traceInputs(plan, options, applySettings({}, request.settings));
    await seeThroughPacking(plan, options);
    expectFiles(folders, plan, options);
    await addNeeds(plan, options, { ...start, busybox: options.busybox });
    addStartFolders(plan, request, start);
    await finishPlan(plan, start);
    if (base && plan.base) dropWhatBaseHas(plan, plan.base);

    const check = async () => {
      const testing = wantsTest(options) ? await import('./stages/test.js') : undefined;
      await testing?.testPlan(plan, options, { config: configOf(plan, request, base) }, traced);
    };
    return deliver(plan, options, { request, folders, base, traced, check });
  });
}

function checkCall(options: BundleOptions): void {
  checkOptions(flatten(bundleGroups), { inputs: 'list', output: 'text' }, options);
  readNeedsOptions(options);
  const { inputs, installTo, add = [], include = [], package: packages = [] } = options;
  if (inputs.length + add.length + include.length + packages.length === 0) {
    throw new BundleError('USAGE', 'cannot bundle: name a program and then the output', {
      hint: 'for example: bundle /usr/bin/jq /out',
    });
  }
  if (inputs.length > 1 && installTo?.endsWith('/') === false) {
    throw new BundleError('USAGE', `cannot install ${inputs.length} programs to the one path ${installTo}`, {
      hint: `to put them in a folder, end it with a slash: --install-to ${installTo}/`,
    });
  }
}
