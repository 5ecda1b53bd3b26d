import { stageContent } from '../host/staging.js';
import type { OpenImage } from '../image/read.js';
import type { Sbom } from '../image/referrers.js';
import type { OutputFolder } from '../output/folder.js';
import { type Report, reportOf } from '../output/report.js';
import type { Plan } from '../plan/plan.js';
import type { Trace } from '../trace/trace.js';
import { redirectSideFiles } from './folders.js';
import { canAttach, type ImageRequest, warnOfUnusedNames } from './image/request.js';
import type { OutputSettings } from './settings.js';

export interface Published {
  /** Of the image's manifest. A folder and a bare layer have none. */
  readonly digest?: string;
}

interface Delivery {
  readonly request: ImageRequest;
  readonly folders: readonly OutputFolder[];
  /** The image that the plan lies over. */
  readonly base?: OpenImage;
  /** The image that the plan replaces: its whole config is kept, and none of its layers. */
  readonly original?: OpenImage & { readonly name?: string };
  readonly trace?: Trace;
}

/** Stages every output of a finished plan. They all appear together, when the job has succeeded. */
export async function deliver(plan: Plan, settings: OutputSettings, delivery: Delivery): Promise<Report & Published> {
  const { folders, trace } = delivery;
  const files = redirectSideFiles(folders, settings);
  if (trace) (await import('./runs/trace-files.js')).stageTraceFiles(plan, trace, files);
  const isAttached = settings.attachSbom && canAttach(plan.job, delivery.request);
  const isWanted = files.sbom || isAttached;
  const sbom = isWanted
    ? await (await import('./sbom.js')).stageSbom(plan, files.sbom, settings.sbomFormat)
    : undefined;
  if (!sbom && settings.sbomFormat) plan.job.warn('--sbom-format does nothing without --sbom FILE or --attach-sbom');
  const published = settings.dryRun ? {} : await publish(plan, delivery, isAttached ? sbom : undefined);
  const written = settings.dryRun ? [] : folders;
  for (const folder of written) await folder.write(plan.tree);
  const report = reportOf(plan);
  if (files.report) stageContent(plan.job, files.report, `${JSON.stringify(report, null, 2)}\n`);
  if (files.html) {
    const { formatPlanPage } = await import('../output/page/of-plan.js');
    stageContent(plan.job, files.html, formatPlanPage(plan, report, delivery.original));
  }
  for (const folder of written) folder.stage();
  return { ...report, ...published };
}

/** Stages the Dockerfile and every destination that is not a folder. */
async function publish(plan: Plan, { request, base, original }: Delivery, sbom?: Sbom): Promise<Published> {
  warnOfUnusedNames(plan.job, request);
  if (request.annotations.size > 0 && request.images.every(({ transport }) => transport === 'tar')) {
    plan.job.warn('no output takes --annotation: a folder and a bare layer have no manifest');
  }
  if (request.images.length === 0 && request.dockerfile === undefined) return {};
  const { publishPlan } = await import('./image/publish.js');
  return { digest: await publishPlan(plan, request, base?.image, original?.image, sbom) };
}
