import type { RunConfig } from '../../image/formats.js';
import { applySettings, type Settings } from '../../image/settings.js';
import { nameOf } from '../../root/paths.js';

/** Always the same path, wherever tini came from, so that a hand-written ENTRYPOINT can name it. */
export const INIT = '/usr/bin/tini';

const INITS = /^(tini(-static)?|dumb-init|catatonit|docker-init)$/;

/** With `--init`, the settings that start the same command under tini. */
export function withInit(settings: Settings, inherited: RunConfig = {}): Settings {
  const { Entrypoint = [], Cmd } = applySettings(inherited, settings);
  if (!settings.init || INITS.test(nameOf(Entrypoint[0] ?? Cmd?.[0] ?? ''))) return settings;
  // A new entrypoint would drop the base's arguments.
  return { ...settings, entrypoint: [INIT, '--', ...Entrypoint], cmd: Cmd };
}
