import { openWayToPrograms } from '../plan/access.js';
import { noteCapabilities } from '../plan/capabilities.js';
import { linkNonRelocatablePrograms } from '../plan/inputs.js';
import { configureLoaders } from '../plan/loader-config.js';
import { imageOf, type Plan } from '../plan/plan.js';
import { settle } from '../plan/settle.js';
import { verify } from '../plan/verify.js';
import { imagePath } from '../root/paths.js';
import { containerEnvironment } from './source.js';

/** How the image will be started. */
export interface Start {
  /** `NAME=value`; the last one counts. */
  readonly env?: readonly string[];
  readonly workdir?: string;
  readonly user?: string;
}

/** Makes the files work where they now stand, and checks that they do. */
export async function finishPlan(plan: Plan, { env = [], workdir = '/', user }: Start): Promise<void> {
  const workingFolder = imagePath(workdir);
  linkNonRelocatablePrograms(plan);
  // An unpacked image has its capabilities on record already.
  if (plan.source.folder) await noteCapabilities(plan);
  if (user && !/^(root|0)(:|$)/.test(user)) openWayToPrograms(plan);
  configureLoaders(plan, workingFolder);
  settle(plan);
  await verify(plan, containerEnvironment(imageOf(plan), { Env: [...env], WorkingDir: workingFolder }));
  for (const pattern of plan.unusedExclusions()) plan.job.warn(`--exclude ${pattern} matches nothing`);
}
