import { stageContent } from '../../host/staging.js';
import type { OutputFolder } from '../../output/folder.js';
import { type Report, reportOf } from '../../output/report.js';
import type { Plan } from '../../plan/plan.js';
import type { OutputOptions } from '../options/output.js';

/** Stages the folders and the report. They appear, with all else that was staged, when the job has succeeded. */
export async function writeOutputs(
  plan: Plan,
  folders: readonly OutputFolder[],
  options: OutputOptions,
): Promise<Report> {
  const written = options.dryRun ? [] : folders;
  for (const folder of written) await folder.write(plan.tree);
  const report = reportOf(plan);
  if (options.report) stageContent(plan.job, options.report, `${JSON.stringify(report, null, 2)}\n`);
  for (const folder of written) folder.stage();
  return report;
}
