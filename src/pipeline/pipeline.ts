import type { Job } from '../core/job.js';
import type { RunConfig } from '../image/formats.js';
import type { OpenImage } from '../image/read.js';
import { applySettings } from '../image/settings.js';
import { noteLargestCauses } from '../output/causes.js';
import type { OutputFolder } from '../output/folder.js';
import type { Report } from '../output/report.js';
import type { Plan, SourceSettings } from '../plan/plan.js';
import { dropWhatBaseHas } from '../plan/settle.js';
import { normaliseTimes } from '../plan/times.js';
import { overlay } from '../root/overlay.js';
import { addContent, addPreloads, startPlan } from './content.js';
import { deliver, type Published } from './deliver.js';
import { finishPlan } from './finish.js';
import { mergeBase, openFolders } from './folders.js';
import { tellOfFinalStage, withImplied } from './image/implied.js';
import { INIT } from './image/init.js';
import { type ImageRequest, openBase } from './image/request.js';
import { addStartFolders, configOf, startOf } from './image/start.js';
import { addNeeds, addPackages } from './needs.js';
import { setPermissions } from './permissions.js';
import type { Workshop } from './repair/attempt.js';
import type { Traced } from './runs/trace.js';
import type { Watch } from './runs/watch.js';
import type { PipelineSettings } from './settings.js';
import { addWhatPackingHides, shrink } from './shrink.js';
import { checkSize } from './size.js';

/** What a command brings to the pipeline: where files come from, which are wanted, and how to run them. */
export interface Subject {
  readonly source: SourceSettings;
  /** The image that the source was unpacked from, and that the result replaces. */
  readonly original?: OpenImage & { readonly name?: string };
  addInputs(plan: Plan): unknown;
  /** Adds what `config` starts, once all else that the user named is in the plan. */
  addCommand?(plan: Plan, config: RunConfig): unknown;
  /** Runs the source, and adds what it uses. */
  trace?(plan: Plan): Promise<Traced | undefined>;
  /** Runs the result as it will be written, with `config`, and throws if it does not work. */
  test?(plan: Plan, config: RunConfig, traced: Traced | undefined, watch: Watch): Promise<unknown>;
}

/** A finished plan, with what it takes to run it and to write it. */
interface Built {
  readonly plan: Plan;
  readonly request: ImageRequest;
  readonly base: OpenImage | undefined;
  readonly traced: Traced | undefined;
}

/** Takes a subject through every stage. This file is the only place that knows their order. */
export async function runPipeline(
  job: Job,
  subject: Subject,
  settings: PipelineSettings,
): Promise<{ plan: Plan; result: Report & Published }> {
  const { original } = subject;
  // An output that cannot be used is refused before any work is done.
  const folders = openFolders(job, settings.image, settings.output);
  const first = await build(job, subject, settings, folders);
  checkSize(first.plan, settings.output.maxSize);

  job.emit({ type: 'step', message: 'testing the result' });
  const workshop: Workshop<Built> = {
    build: (other, changed) => build(other, subject, changed, folders, first),
    test: async ({ plan, request, base, traced }, watch) =>
      subject.test?.(plan, configOf(plan, request, base), traced, watch),
  };
  const { plan, request, base, traced } = subject.test
    ? await (await import('./repair/check.js')).checkResult(workshop, first, settings)
    : first;
  if (plan !== first.plan) checkSize(plan, settings.output.maxSize);

  job.emit({ type: 'step', message: 'writing' });
  const result = await deliver(plan, settings.output, { request, folders, base, original, trace: traced?.trace });
  return { plan, result };
}

/** Plans the image. The search for a cure does so again, with the base image and the trace of the `earlier` time. */
async function build(
  job: Job,
  subject: Subject,
  settings: PipelineSettings,
  folders: readonly OutputFolder[],
  earlier?: Built,
): Promise<Built> {
  const { image: given, output } = settings;
  const { original } = subject;
  const step = (message: string) => job.emit({ type: 'step', message });
  const plan = await startPlan(job, { ...subject.source, output: folders[0]?.path }, settings.content);

  // What the user named. The inputs come first, since their platform chooses the base image.
  step('reading the inputs');
  await subject.addInputs(plan);
  const base = earlier ? earlier.base : await openBase(plan, given);
  const merged = mergeBase(folders, output);
  plan.base = merged ? overlay(merged, base?.root) : base?.root;
  const asked = startOf(given, original ?? base);
  await addContent(plan, settings.content);
  await addPackages(plan, settings.packages);
  await subject.addCommand?.(plan, applySettings(base?.image.config.config ?? {}, given.settings));
  await addPreloads(plan, asked.env);
  if (given.settings.init) (await import('../plan/init.js')).addInit(plan, INIT);

  // What that needs. The trace may run anything named above, and the rules read all that came before them. They end by
  // recording the files' packages, so a source file that is added later would have no record.
  step('tracing');
  const traced = earlier ? earlier.traced : await subject.trace?.(plan);
  if (earlier && traced)
    await (await import('../trace/add.js')).addTrace(plan, traced.trace, original ? 'image' : 'builder');
  step('finding what else is needed');
  await addWhatPackingHides(plan, settings.shrink.upx);
  await addNeeds(plan, { ...settings.needs, ...asked, keepAccounts: original !== undefined }, output);
  const request = withImplied(given, plan, asked);
  const start = startOf(request, original ?? base);
  addStartFolders(plan, request, start);

  // The files take their final places and bytes. Shrinking is late because a packed file cannot be analysed.
  step('finishing the files');
  await finishPlan(plan, start);
  await setPermissions(plan, settings.content, request.settings, start);
  if (base && plan.base) dropWhatBaseHas(plan, plan.base);
  await shrink(plan, settings.shrink);
  // A folder on its own keeps the source's times, and so does a slimmed image: web servers make ETags of them.
  if ((request.images.length > 0 && !original) || process.env.SOURCE_DATE_EPOCH) normaliseTimes(plan);

  // From here on the plan is only read.
  if (subject.addCommand) await tellOfFinalStage(plan, request);
  if (!original && !earlier) noteLargestCauses(plan);
  return { plan, request, base, traced };
}
