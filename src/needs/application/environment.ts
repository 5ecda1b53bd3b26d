import type { Database } from '../../packages/database.js';
import type { Plan, Program } from '../../plan/plan.js';
import { resolveFile } from '../../root/resolve.js';
import { LANGUAGES } from '../ecosystems/index.js';
import type { NeedsSettings } from '../rule.js';

/**
 * The image's variables that have a value. A RUN step has its stage's ENV, so for the user's own application those of
 * our variables count too that say where code is found. Nothing else of ours does, since it may be a secret.
 */
export function variablesFor({ programs, commands, source }: Plan, settings: NeedsSettings, database: Database) {
  const { env = [], inherited } = settings;
  // A link in /usr/bin is the distribution's if what it leads to is. To find the link's own package may take long.
  const isPackaged = ({ path }: Program) =>
    database.ownerOf((/^\/usr\/s?bin\//.test(path) && resolveFile(source, path)?.path) || path);
  const isOwn = inherited && (commands.length > 0 || !programs.every(isPackaged));
  const names = ['PATH', ...LANGUAGES.flatMap(({ modulePath = [], variables = [] }) => [...modulePath, ...variables])];
  const all = new Map([
    ...(isOwn ? names.map((name) => [name, inherited[name] ?? ''] as const) : []),
    ...env.map((each) => [each.split('=', 1).join(), each.replace(/^[^=]*=?/, '')] as const),
  ]);
  return new Map([...all].filter(([, value]) => value !== ''));
}
