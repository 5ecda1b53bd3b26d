// A build stage has a working folder and variables that its application relies on, and `FROM scratch` has neither.
import { applySettings } from '../../image/settings.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import type { Start } from '../finish.js';
import { containerEnvironment } from '../source.js';
import { INIT } from './init.js';
import type { ImageRequest } from './request.js';

/** The request with what the plan was found to rely on. What the user gave stands. */
export function withImplied(request: ImageRequest, plan: Plan, start: Start): ImageRequest {
  const { settings } = request;
  const { implied } = plan;
  const known = containerEnvironment(plan.tree, { Env: start.env && [...start.env] }).commandPath;
  const further = [...implied.path].filter((folder) => !known.includes(folder));
  const path = further.length > 0 ? [['PATH', [...further, ...known].join(':')] as const] : [];
  const workdir = start.workdir === undefined && implied.workdir !== '/' ? implied.workdir : undefined;
  return {
    ...request,
    settings: {
      ...settings,
      entrypoint: settings.entrypoint ?? implied.entrypoint,
      workdir: settings.workdir ?? workdir,
      env: new Map([...path, ...implied.env, ...(settings.env ?? [])]),
    },
  };
}

/** A folder holds only files, so whoever copies it into an image has to say how it is started. */
export async function tellOfFinalStage(plan: Plan, request: ImageRequest): Promise<void> {
  const { job, implied } = plan;
  const { entrypoint, cmd, healthcheck, env, workdir } = request.settings;
  if (request.folders.length === 0 || request.dockerfile !== undefined) return;

  if (request.settings.init) job.note(`in the final stage, begin the ENTRYPOINT with "${INIT}", "--"`);
  if (entrypoint || healthcheck) {
    const { warnIfUnstartable } = await import('./check.js');
    warnIfUnstartable(job, imageOf(plan), applySettings({}, { entrypoint, cmd, healthcheck, env, workdir }));
  }
  const reliesOnPath = implied.path.size > 0 && env?.has('PATH');
  if (!reliesOnPath && implied.env.size === 0 && (implied.workdir ?? '/') === '/') return;
  const { instructionsFor } = await import('../../output/dockerfile.js');
  job.hint(
    `the final stage needs these lines: ${instructionsFor(applySettings({}, { env, workdir: workdir === '/' ? undefined : workdir })).join('; ')}`,
  );
}
