import { stageContent } from '../../host/staging.js';
import { toCycloneDx } from '../../output/sbom/cyclonedx.js';
import { inventoryOf } from '../../output/sbom/inventory.js';
import { toSpdx } from '../../output/sbom/spdx.js';
import type { Plan } from '../../plan/plan.js';
import type { SbomOptions } from '../options/sbom.js';

/** It has the checksums of the files as they are now, so it comes after anything that changes them. */
export async function stageSbom(plan: Plan, file: string, format: SbomOptions['sbomFormat']): Promise<void> {
  const isCycloneDx = format === undefined ? file.endsWith('.cdx.json') : format === 'cyclonedx-json';
  const document = (isCycloneDx ? toCycloneDx : toSpdx)(await inventoryOf(plan));
  stageContent(plan.job, file, `${JSON.stringify(document, null, 2)}\n`);
}
