import type { Database } from '../../packages/database.js';
import type { Plan } from '../../plan/plan.js';
import { LANGUAGES } from '../ecosystems/index.js';
import type { NeedsSettings } from '../rule.js';

/**
 * The image's variables that have a value. A RUN step has its stage's ENV, so for the user's own application those of
 * our variables count too that say where code is found. Nothing else of ours does, since it may be a secret.
 */
export function variablesFor({ programs, commands }: Plan, settings: NeedsSettings, database: Database) {
  const { env = [], inherited } = settings;
  const isOwn = inherited && (commands.length > 0 || programs.some(({ path }) => !database.ownerOf(path)));
  const names = ['PATH', ...LANGUAGES.flatMap(({ modulePath = [], variables = [] }) => [...modulePath, ...variables])];
  const all = new Map([
    ...(isOwn ? names.map((name) => [name, inherited[name] ?? ''] as const) : []),
    ...env.map((each) => [each.split('=', 1).join(), each.replace(/^[^=]*=?/, '')] as const),
  ]);
  return new Map([...all].filter(([, value]) => value !== ''));
}
