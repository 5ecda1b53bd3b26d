import { BundleError } from '../../core/error.js';
import { runJob } from '../../core/job.js';
import type { Controls } from '../../core/progress.js';
import { checkOptions, checkValue } from '../../options/check.js';
import { flatten, type OptionGroup, pick, type Values } from '../../options/declare.js';
import { accessOptions, imageOptions } from '../../options/image.js';
import { type NeedsOptions, needsOptions } from '../../options/needs.js';
import { outputOptions } from '../../options/output.js';
import { reservePlaces } from '../../options/places.js';
import { type SourceOptions, sourceOptions } from '../../options/source.js';
import { type ElfSummary, REQUIREMENTS, type Requirement, summarise, unmetBy } from '../../output/elf-summary.js';
import { type Branch, reasonTreeOf } from '../../output/reason-tree.js';
import type { Report } from '../../output/report.js';
import { runPipeline, type Subject } from '../../pipeline/pipeline.js';
import { readPipelineSettings } from '../../pipeline/settings.js';
import { sourceEnvironment } from '../../pipeline/source.js';
import { addInput } from '../../plan/inputs.js';
import type { Program } from '../../plan/plan.js';
import type { ImageInspection } from './image.js';
import { namesImage } from './target.js';
import { type Chain, chainsIn } from './why.js';

const requireOptions = {
  require: { kind: 'list', value: 'LIST', help: `Exit with 3 unless the program is all of: ${REQUIREMENTS.join(',')}` },
} as const satisfies OptionGroup;

const explainOptions = {
  why: { kind: 'text', value: 'PATH', help: 'Show only the chain of reasons for this file; its name will do' },
  html: outputOptions.html,
} as const satisfies OptionGroup;

const { platform } = imageOptions;
const readOptions = { platform: { ...platform, help: 'Which image of an index to show' }, ...accessOptions };

export const inspectGroups = {
  Output: explainOptions,
  Images: readOptions,
  Checks: requireOptions,
  Content: needsOptions,
  Source: sourceOptions,
};

export interface InspectOptions
  extends Values<typeof requireOptions>,
    Values<typeof explainOptions>,
    Values<typeof readOptions>,
    NeedsOptions,
    SourceOptions,
    Controls {
  /** A program, by path or by its name on PATH, or an image such as `docker://alpine`. */
  target: string;
}

export interface ProgramInspection extends Report {
  readonly kind: 'program';
  readonly elf: ElfSummary;
  readonly tree: Branch;
  /** The requirements that the program does not meet. */
  readonly unmet: readonly Requirement[];
  /** With `why`: the chain of each file of that name. */
  readonly why?: readonly Chain[];
}

/** What a bundle of a program would hold and how it was built, or what an image holds. Nothing is run. */
export function inspect(options: InspectOptions): Promise<ProgramInspection | ImageInspection> {
  return runJob(options, async (job) => {
    checkOptions(flatten(inspectGroups), { target: 'text' }, options);
    reservePlaces(job, flatten(inspectGroups), { target: { names: 'image input' } }, options);
    const required = (options.require ?? []).flatMap((list) => list.split(',')).map((name) => name.trim());
    for (const name of required) checkValue('--require', { kind: 'text', choices: REQUIREMENTS }, name);

    const environment = sourceEnvironment(options);
    if (namesImage(environment, options.target)) {
      if (required.length > 0) throw new BundleError('USAGE', `cannot use --require: ${options.target} is an image`);
      const { image, kept } = await (await import('./image.js')).inspectImage(job, options.target, options);
      return (await import('./image-files.js')).explainImage(job, image, kept, options);
    }
    const subject: Subject = {
      source: { environment, allowMissing: options.allowMissing ?? [] },
      addInputs: (plan) => addInput(plan, options.target),
    };
    const settings = readPipelineSettings(undefined, {
      ...pick(needsOptions, options),
      html: options.html,
      dryRun: true,
    });
    const { plan, result } = await runPipeline(job, subject, settings);

    const [program] = plan.programs as [Program];
    const elf = summarise(program.object);
    return {
      ...result,
      kind: 'program',
      elf,
      tree: reasonTreeOf(plan, program),
      unmet: unmetBy(elf, required),
      ...(options.why !== undefined && { why: chainsIn(plan, options.why) }),
    };
  });
}
