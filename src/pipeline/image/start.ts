import type { RunConfig } from '../../image/formats.js';
import type { OpenImage } from '../../image/read.js';
import { applySettings, type Settings } from '../../image/settings.js';
import { DEFAULT_PATH } from '../../loader/exec.js';
import { placeFolders } from '../../plan/place.js';
import type { Plan } from '../../plan/plan.js';
import { imagePath } from '../../root/paths.js';
import type { Start } from '../finish.js';
import type { ImageRequest } from './request.js';

/** How the image will be started: the options over what the base says. */
export function startOf({ settings }: ImageRequest, base: OpenImage | undefined): Start {
  const { Env, WorkingDir, User } = applySettings(base?.image.config.config ?? {}, settings);
  return { env: Env, workdir: WorkingDir || undefined, user: User || undefined };
}

/** A builder makes the working folder, and not every engine would. Mount points are needed on a read-only root. */
export function addStartFolders(plan: Plan, { settings }: ImageRequest, { workdir }: Start): void {
  if (settings.workdir && workdir) placeFolders(plan, imagePath(workdir), { rule: '--workdir' });
  for (const volume of settings.volumes ?? []) placeFolders(plan, imagePath(volume), { rule: '--volume' });
}

/** The config that the image will have. */
export function configOf(plan: Plan, { settings }: ImageRequest, base: OpenImage | undefined): RunConfig {
  const inherited = base?.image.config.config ?? {};
  return applySettings(inherited, withDefaults(plan, settings, inherited));
}

export function withDefaults({ programs }: Plan, settings: Settings, inherited?: RunConfig): Settings {
  const [only] = programs.length === 1 ? programs : [];
  const hasPath = inherited?.Env?.some((entry) => entry.startsWith('PATH='));
  return {
    ...settings,
    entrypoint: settings.entrypoint ?? (only && [only.path]),
    env: new Map([...(hasPath ? [] : [['PATH', DEFAULT_PATH.join(':')] as const]), ...(settings.env ?? [])]),
  };
}
