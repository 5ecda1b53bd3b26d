import { BundleError } from '../core/error.js';
import type { NeedsSettings } from '../needs/rule.js';
import { parseSwitches, splitList } from '../needs/switches.js';
import { isAnyGiven } from '../options/declare.js';
import type { NeedsOptions } from '../options/needs.js';
import type { OutputOptions } from '../options/output.js';
import type { SbomOptions } from '../options/sbom.js';
import type { Plan } from '../plan/plan.js';

export type NeedsRequest = Pick<NeedsSettings, 'switches' | 'nssModules' | 'users' | 'groups' | 'busybox'>;

/** Throws if the options are wrong. */
export function readNeedsOptions(options: NeedsOptions): NeedsRequest {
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

/** `--package`. */
export async function addPackages(plan: Plan, names: readonly string[]): Promise<void> {
  for (const name of names) await (await import('../needs/packages/named-package.js')).addPackage(plan, name);
}

/** Runs the rules, and then names and records the packages of all that is in the plan. */
export async function addNeeds(
  plan: Plan,
  settings: NeedsSettings,
  output: OutputOptions & SbomOptions,
): Promise<void> {
  const hasAccounts = isAnyGiven(settings, ['user', 'users', 'groups']);
  const isBare = !hasAccounts && Object.values(settings.switches).every((state) => state === 'off');
  // The bare closure needs no package database, unless its files are to be listed with their packages.
  if (isBare && !isAnyGiven(output, ['report', 'html', 'sbom', 'dryRun'])) return;
  await (await import('../needs/engine.js')).applyNeeds(plan, settings);
}

function checkAccount(line: string, pattern: RegExp, form: string): void {
  if (pattern.test(line) && !/[\r\n]/.test(line)) return;
  // The second field may be a password's hash.
  throw new BundleError(
    'USAGE',
    `cannot add the account ${line.split(':', 1)}: it is not one line of the form ${form}`,
  );
}
