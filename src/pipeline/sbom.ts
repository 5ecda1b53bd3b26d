import { stageContent } from '../host/staging.js';
import type { Sbom } from '../image/referrers.js';
import type { SbomOptions } from '../options/sbom.js';
import { toCycloneDx } from '../output/sbom/cyclonedx.js';
import { inventoryOf } from '../output/sbom/inventory.js';
import { toSpdx } from '../output/sbom/spdx.js';
import type { Plan } from '../plan/plan.js';

/** Makes the SBOM, and stages it as the file of `--sbom` if there is one. */
export async function stageSbom(plan: Plan, file: string | undefined, given: SbomOptions['sbomFormat']): Promise<Sbom> {
  const format = given ?? (file?.endsWith('.cdx.json') ? 'cyclonedx-json' : 'spdx-json');
  const document = (format === 'cyclonedx-json' ? toCycloneDx : toSpdx)(await inventoryOf(plan));
  const bytes = Buffer.from(`${JSON.stringify(document, null, 2)}\n`);
  if (file) stageContent(plan.job, file, bytes);
  return { format, bytes };
}
