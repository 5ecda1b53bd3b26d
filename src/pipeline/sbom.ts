import { stageContent } from '../host/staging.js';
import type { SbomOptions } from '../options/sbom.js';
import { toCycloneDx } from '../output/sbom/cyclonedx.js';
import { inventoryOf } from '../output/sbom/inventory.js';
import { toSpdx } from '../output/sbom/spdx.js';
import type { Plan } from '../plan/plan.js';

/** `--sbom`. */
export async function stageSbom(plan: Plan, file: string, format: SbomOptions['sbomFormat']): Promise<void> {
  const isCycloneDx = format === undefined ? file.endsWith('.cdx.json') : format === 'cyclonedx-json';
  const document = (isCycloneDx ? toCycloneDx : toSpdx)(await inventoryOf(plan));
  stageContent(plan.job, file, `${JSON.stringify(document, null, 2)}\n`);
}
