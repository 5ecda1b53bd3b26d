import type { BundledObject } from '../../plan/plan.js';
import { isWithin } from '../../root/paths.js';
import { readWhole } from '../../root/read.js';
import { everythingIn } from '../../root/walk.js';
import { firstImport } from '../evidence/objects.js';
import { hasString } from '../evidence/strings.js';
import { MAX_SETTINGS_BYTES } from '../packages/settings.js';
import type { ImageRule } from '../rule.js';
import { FIRST_PERSON } from './accounts.js';
import { findLookup } from './nss.js';

const SERVICE_FOLDERS = /^\/(var|run|srv|etc)\//;
const ACCOUNT_SETTING =
  /^[ \t]*(?:export )?[\w.-]*(?:user|group)(?:name|s)?[ \t=:]+["']?([a-z_][\w-]*)(?:[ :]([a-z_][\w-]*))?/gim;

/**
 * A server will not start without the account that it switches to: one in its settings (`user www-data;`), one that
 * owns its state or its settings, or one in a trace.
 */
export const serviceAccounts: ImageRule = {
  id: 'system/service-accounts',
  switch: 'nss',
  *find(objects, context) {
    const { tree, programs, traced, keepAccounts } = context;
    if (keepAccounts || !findLookup(context, objects, 'accounts')) return;
    for (const { path, node } of everythingIn(tree)) {
      const isSettings =
        (isWithin(path, '/etc') && node.reason.kind !== 'system') ||
        (isWithin(path, '/var') && node.reason.kind === 'data');
      if (isSettings && node.type === 'file' && node.size < MAX_SETTINGS_BYTES) {
        const names = [...readWhole(node).toString('latin1').matchAll(ACCOUNT_SETTING)].flatMap((match) =>
          match.slice(1).filter(Boolean),
        );
        yield* names.flatMap((name) => [{ user: name }, { group: name }]);
      }
      if (node.reason.kind !== 'data' || !SERVICE_FOLDERS.test(path)) continue;
      if (node.uid > 0 && node.uid < FIRST_PERSON) yield { user: node.uid };
      if (node.gid > 0 && node.gid < FIRST_PERSON) yield { group: node.gid };
    }
    // Debian's name for nobody's group, which its servers have compiled in.
    if (programs.some(({ object }) => hasString(object, 'nogroup'))) yield { group: 'nogroup' };
    // The settings that say which account to switch to may be mounted only at run time. This is the usual choice.
    if (programs.some(({ object }) => switchesAccount(object))) yield { user: 'www-data' };
    for (const user of traced?.users ?? []) yield { user };
    for (const group of traced?.groups ?? []) yield { group };
  },
};

function switchesAccount(server: BundledObject): boolean {
  const steps = [['listen'], ['getpwnam', 'getpwnam_r'], ['setuid', 'setreuid', 'setresuid']];
  return steps.every((symbols) => firstImport(server, symbols));
}
