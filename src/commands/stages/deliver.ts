import { stageContent } from '../../host/staging.js';
import type { Image } from '../../image/image.js';
import type { OpenImage } from '../../image/read.js';
import type { OutputFolder } from '../../output/folder.js';
import { type Report, reportOf } from '../../output/report.js';
import type { Plan } from '../../plan/plan.js';
import { normaliseTimes } from '../../plan/times.js';
import type { OutputOptions } from '../options/output.js';
import type { SbomOptions } from '../options/sbom.js';
import type { ShrinkOptions } from '../options/shrink.js';
import type { TraceOptions } from '../options/trace.js';
import { redirectSideFiles } from './folders.js';
import { type ImageRequest, type Published, publish } from './image.js';
import { shrink } from './shrink.js';
import { checkSize } from './size.js';
import type { Traced } from './trace.js';

interface Delivery {
  readonly request: ImageRequest;
  readonly folders: readonly OutputFolder[];
  /** The image that the plan lies over. */
  readonly base?: OpenImage;
  /** The image that the plan replaces. */
  readonly original?: Image;
  readonly traced?: Traced;
  /** Tries the files as they will be written, and throws if they do not work. */
  check(): Promise<unknown>;
}

/** From a finished plan to staged outputs. They all appear together, when the job has succeeded. */
export async function deliver(
  plan: Plan,
  given: ShrinkOptions & TraceOptions & OutputOptions & SbomOptions,
  { request, folders, base, original, traced, check }: Delivery,
): Promise<Report & Published> {
  await shrink(plan, given);
  // A folder on its own keeps the source's times.
  if (request.images.length > 0 || process.env.SOURCE_DATE_EPOCH) normaliseTimes(plan);
  checkSize(plan, given);
  await check();

  const options = redirectSideFiles(folders, given);
  if (traced) (await import('./trace-files.js')).stageTraceFiles(plan, traced.trace, options);
  if (options.sbom) await (await import('./sbom.js')).stageSbom(plan, options.sbom, options.sbomFormat);
  else if (options.sbomFormat) plan.job.warn('--sbom-format does nothing without --sbom FILE');
  const published = given.dryRun ? {} : await publish(plan, request, base, original);
  const written = given.dryRun ? [] : folders;
  for (const folder of written) await folder.write(plan.tree);
  const report = reportOf(plan);
  if (options.report) stageContent(plan.job, options.report, `${JSON.stringify(report, null, 2)}\n`);
  for (const folder of written) folder.stage();
  return { ...report, ...published };
}
