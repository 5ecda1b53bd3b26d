import { BundleError } from '../../core/error.js';
import { runJob } from '../../core/job.js';
import type { Controls } from '../../core/progress.js';
import { type Output, reserveOutputs } from '../../host/outputs.js';
import { applySettings } from '../../image/settings.js';
import { checkOptions } from '../../options/check.js';
import { type ContentOptions, contentOptions } from '../../options/content.js';
import { flatten, type OptionGroup, type Values } from '../../options/declare.js';
import { type ImageOptions, imageOptions } from '../../options/image.js';
import { type NeedsOptions, needsOptions } from '../../options/needs.js';
import { type OutputOptions, outputOptions } from '../../options/output.js';
import { reservePlaces } from '../../options/places.js';
import { type SbomOptions, sbomOptions } from '../../options/sbom.js';
import { type ShrinkOptions, shrinkOptions } from '../../options/shrink.js';
import { type SourceOptions, sourceOptions } from '../../options/source.js';
import { type TestOptions, testOptions, wantsTest } from '../../options/test.js';
import { type TraceOptions, traceOptions, wantsTrace } from '../../options/trace.js';
import type { Report } from '../../output/report.js';
import { addCommand, noteCommands } from '../../pipeline/command.js';
import { readWords } from '../../pipeline/image/settings.js';
import { warnOfSlips } from '../../pipeline/image/slips.js';
import { runPipeline, type Subject } from '../../pipeline/pipeline.js';
import { readPipelineSettings } from '../../pipeline/settings.js';
import { applicationEnvironment, surroundings } from './environment.js';
import { addInputs } from './interpreted.js';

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
  /** Programs, each a path or a name on PATH. With none, `entrypoint` or `cmd` names the program. */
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
  return bundleBeside([], options);
}

/** The same, as a part of another command, which has `outputs` of its own. */
export function bundleBeside(outputs: readonly Output[], options: BundleOptions): Promise<BundleResult> {
  return runJob(options, async (job) => {
    checkCall(options);
    const read = readPipelineSettings(options.output, options);
    const environment = applicationEnvironment(options, read.image.settings);
    const settings = { ...read, needs: { ...read.needs, ...surroundings(environment, read) } };
    reserveOutputs(job, outputs, []);
    reservePlaces(job, flatten(bundleGroups), { output: { names: 'image output' } }, options);
    warnOfSlips(job, options.output, options);
    const { inputs, allowMissing = [] } = options;
    const subject: Subject = {
      source: { environment, allowMissing },
      addInputs: (plan) => addInputs(plan, options, settings.image.settings.env ?? new Map()),
      addCommand(plan, config) {
        // busybox will stand in for the commands that the image lacks.
        const isLeftToShell = settings.needs.switches.shell === 'on' && hasContent(options) && inputs.length === 0;
        if (!isLeftToShell) addCommand(plan, config, !hasContent(options));
        noteCommands(plan, config);
      },
      async trace(plan) {
        if (!wantsTrace(options)) return undefined;
        const { traceInputs } = await import('../../pipeline/runs/trace.js');
        const { entrypoint = plan.implied.entrypoint } = settings.image.settings;
        const config = { ...applySettings({}, settings.image.settings), Entrypoint: entrypoint && [...entrypoint] };
        return traceInputs(plan, options, config);
      },
    };
    const test: Subject['test'] = async (plan, config, traced, watch) => {
      const { testPlan } = await import('../../pipeline/runs/test.js');
      await testPlan(plan, options, { config }, traced, watch);
    };
    return (await runPipeline(job, wantsTest(options) ? { ...subject, test } : subject, settings)).result;
  });
}

function hasContent({ inputs, add = [], include = [], package: packages = [] }: BundleOptions): boolean {
  return inputs.length + add.length + include.length + packages.length > 0;
}

function checkCall(options: BundleOptions): void {
  checkOptions(flatten(bundleGroups), { inputs: 'list', output: 'text' }, options);
  const { inputs, installTo, entrypoint, cmd } = options;
  if (!hasContent(options) && !readWords('--entrypoint', entrypoint)?.length && !readWords('--cmd', cmd)?.length) {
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
