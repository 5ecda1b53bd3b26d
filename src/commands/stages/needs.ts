import { BundleError } from '../../core/error.js';
import { applyRules } from '../../needs/apply.js';
import type { Context, NeedsSettings } from '../../needs/context.js';
import { addPackage } from '../../needs/named-package.js';
import { assignOwners } from '../../needs/owners.js';
import { addLicenses } from '../../needs/rules/licenses.js';
import { addRecords, addRelease } from '../../needs/rules/package-db.js';
import { parseSwitches, splitList } from '../../needs/switches.js';
import { Database, databaseOf } from '../../packages/database.js';
import type { Plan } from '../../plan/plan.js';
import type { NeedsOptions } from '../options/needs.js';

/** What the rules go by besides their own options. */
export type Circumstances = Omit<NeedsSettings, FromOptions>;
type FromOptions = 'switches' | 'nssModules' | 'users' | 'groups';

/** Throws if the options are wrong. Call it before any slow work. */
export function readNeedsOptions(options: NeedsOptions): Pick<NeedsSettings, FromOptions> {
  const nssModules = options.nssModules === undefined ? undefined : splitList(options.nssModules);
  const odd = nssModules?.find((name) => !/^\w[\w-]*$/.test(name));
  if (odd !== undefined) {
    throw new BundleError('USAGE', `cannot use --nss-modules ${odd}: it is not a module's name`, {
      hint: 'for libnss_dns.so.2, write dns',
    });
  }
  const { addUser: users = [], addGroup: groups = [] } = options;
  for (const line of users)
    checkAccount(line, /^[^\s:]+:[^:]*:\d+:\d+(:[^:]*){3}$/, 'NAME:x:UID:GID:COMMENT:HOME:SHELL');
  for (const line of groups) checkAccount(line, /^[^\s:]+:[^:]*:\d+:[^:]*$/, 'NAME:x:GID:MEMBERS');
  return { switches: parseSwitches(options.with ?? [], options.without ?? []), nssModules, users, groups };
}

/** `--package`. It comes before a trace, which may run the package's programs. */
export async function addPackages(plan: Plan, options: NeedsOptions): Promise<void> {
  for (const name of options.package ?? []) await addPackage(plan, databaseOf(plan.source), name);
}

/** Runs the rules, and then names and records the packages of all that is in the plan. Nothing of the source may follow. */
export async function addNeeds(plan: Plan, options: NeedsOptions, circumstances: Circumstances = {}): Promise<void> {
  const context: Context = { ...circumstances, ...readNeedsOptions(options), plan, database: openOrWarn(plan) };
  const { switches, database } = context;
  await applyRules(context);

  const isRecorded =
    switches['package-db'] === 'on' ||
    (switches['package-db'] === 'auto' &&
      (assignOwners(plan, database).size > 0 || database.packages.some(({ listless }) => listless)));
  if (isRecorded) addRelease(context);
  if (switches.licenses === 'on') addLicenses(context);
  const taken = assignOwners(plan, database);
  if (isRecorded) addRecords(context, taken);
}

/** A program runs just as well without its records. */
function openOrWarn({ source, job }: Plan): Database {
  try {
    return databaseOf(source);
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    job.warn(`${error.message}; going on without it, so scanners will not see the packages`);
    return new Database(source, []);
  }
}

function checkAccount(line: string, pattern: RegExp, form: string): void {
  if (pattern.test(line) && !/[\r\n]/.test(line)) return;
  // The second field may be a password's hash.
  throw new BundleError(
    'USAGE',
    `cannot add the account ${line.split(':', 1)}: it is not one line of the form ${form}`,
  );
}
