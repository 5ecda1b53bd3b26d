import type { Context, Rule } from './context.js';
import { addData } from './data/data.js';
import { giveHints } from './hints.js';
import { addAccounts } from './rules/accounts.js';
import { certs } from './rules/certs.js';
import { dlopenNotes } from './rules/dlopen-notes.js';
import { gconv } from './rules/gconv.js';
import { locale } from './rules/locale.js';
import { nss } from './rules/nss.js';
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

/** Adds what the plan's programs need beyond DT_NEEDED. */
export async function applyRules(context: Context): Promise<void> {
  const { plan, switches } = context;
  if (switches.shell === 'on') addShell(context);
  if (switches.data !== 'off') await addData(context);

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
