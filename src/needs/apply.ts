import { BundleError } from '../core/error.js';
import { Database, databaseOf } from '../packages/database.js';
import type { Plan } from '../plan/plan.js';
import type { Context, NeedsSettings, Rule } from './context.js';
import { addData } from './data/data.js';
import { giveHints } from './hints.js';
import { assignOwners, hasOwnedFile } from './owners.js';
import { addAccounts } from './rules/accounts.js';
import { certs } from './rules/certs.js';
import { dlopenNotes } from './rules/dlopen-notes.js';
import { gconv } from './rules/gconv.js';
import { addLicenses } from './rules/licenses.js';
import { locale } from './rules/locale.js';
import { nss } from './rules/nss.js';
import { addRecords, addRelease } from './rules/package-db.js';
import { addShell } from './rules/shell.js';
import { terminfo } from './rules/terminfo.js';
import { tmp } from './rules/tmp.js';
import { tzdata } from './rules/tzdata.js';
import { unwind } from './rules/unwind.js';
import type { RuleName } from './switches.js';

const RULES: readonly (readonly [RuleName, Rule])[] = [
  ['data', dlopenNotes],
  ['nss', nss],
  ['unwind', unwind],
  ['certs', certs],
  ['terminfo', terminfo],
  ['tmp', tmp],
  ['tzdata', tzdata],
  ['locale', locale],
  ['gconv', gconv],
];

/** Adds what the plan's programs need beyond DT_NEEDED, and then names and records the packages of all its files. */
export async function applyNeeds(plan: Plan, settings: NeedsSettings): Promise<void> {
  const context: Context = { ...settings, plan, database: openOrWarn(plan) };
  const { switches, database } = context;
  await applyRules(context);

  const isRecorded =
    switches['package-db'] === 'on' ||
    (switches['package-db'] === 'auto' && (hasOwnedFile(plan, database) || database.listless.length > 0));
  if (isRecorded) addRelease(context);
  if (switches.licenses === 'on') addLicenses(context);
  const taken = assignOwners(plan, database);
  if (isRecorded) addRecords(context, taken);
}

async function applyRules(context: Context): Promise<void> {
  const { plan, switches } = context;
  if (switches.data !== 'off') await addData(context);
  // busybox stands in only for the commands that have not come by now.
  if (switches.shell === 'on') addShell(context);

  // A plug-in brings libraries that bring needs, so this goes on until a round adds no object.
  let seen = 0;
  do {
    const fresh = [...plan.objects.values()].slice(seen);
    seen += fresh.length;
    for (const [name, rule] of RULES) {
      await plan.job.checkpoint();
      if (switches[name] !== 'off') await rule(context, fresh);
    }
  } while (plan.objects.size > seen);

  addAccounts(context);
  giveHints(context);
}

/** A program runs just as well without its records. */
function openOrWarn({ source, job }: Plan): Database {
  try {
    return databaseOf(source);
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    job.warn(`${error.message}; going on without it, so scanners will not see the packages`);
    return new Database(source);
  }
}
