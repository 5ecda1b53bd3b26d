import { BundleError } from '../../core/error.js';
import { place } from '../../plan/place.js';
import { entriesOf, type Plan, type Reason } from '../../plan/plan.js';
import { isWithin } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveParents } from '../../root/resolve.js';
import { newDirectory, type Root } from '../../root/root.js';
import type { Context } from '../context.js';
import { addUnlessTaken, generate, isTaken } from '../generate.js';
import { hasString, isGiant } from '../text.js';
import { findLookup } from './nss.js';

const PASSWD = '/etc/passwd';
const GROUP = '/etc/group';
const NO_LOGIN = '/sbin/nologin';
const NO_HOME = '/nonexistent';
/** People's accounts begin here. Those below belong to services. */
const FIRST_PERSON = 1000;
const NOBODY = 65534;
const MAX_ID = 2 ** 32 - 2;
/** What these rules put in /etc names no account. */
const NOT_SETTINGS = ['certs', 'nss', 'terminfo'];

const USERS = [
  `root:x:0:0:root:/root:${NO_LOGIN}`,
  `nobody:x:${NOBODY}:${NOBODY}:nobody:${NO_HOME}:${NO_LOGIN}`,
  `nonroot:x:65532:65532:nonroot:/home/nonroot:${NO_LOGIN}`,
];
const GROUPS = ['root:x:0:', `nobody:x:${NOBODY}:`, 'nonroot:x:65532:'];

/** The lines of passwd or group, split at their colons: a name, `x`, an ID, and more. */
type Table = string[][];

interface Accounts {
  readonly users: Table;
  readonly groups: Table;
}

/** Writes passwd and group. Nothing of the builder's goes in, but for the number of an account that the image names. */
export function addAccounts(context: Context): void {
  const { plan, switches, user, users = [], groups = [], keepAccounts } = context;
  const lookup = switches.nss === 'off' ? undefined : findLookup(context, [...plan.objects.values()], 'accounts');
  // An engine cannot start an image as a name that it does not find.
  const needsEntry = user !== undefined && (switches.nss !== 'off' || !/^\d+(:\d+)?$/.test(user));
  const reason =
    lookup ?? (needsEntry || users.length + groups.length > 0 ? { rule: 'nss', detail: '--user' } : undefined);
  if (!reason) return;
  if (keepAccounts) for (const path of [PASSWD, GROUP]) addUnlessTaken(plan, path, reason);

  const present = (path: string) => tableOf(plan.tree, path) ?? (plan.base && tableOf(plan.base, path));
  const before = { users: present(PASSWD), groups: present(GROUP) };
  const accounts = {
    users: [...(before.users ?? USERS.map(split))],
    groups: [...(before.groups ?? GROUPS.map(split))],
  };
  for (const line of users) upsert(accounts.users, split(line));
  for (const line of groups) upsert(accounts.groups, split(line));
  if (lookup && !keepAccounts) addServiceAccounts(plan, accounts);
  const running = user === undefined ? undefined : addRunningUser(plan.source, accounts, user);

  const write = (path: string, table: Table, old: Table | undefined) => {
    if (format(table) !== format(old ?? [])) generate(plan, path, format(table), reason);
  };
  write(PASSWD, accounts.users, before.users);
  write(GROUP, accounts.groups, before.groups);
  if (running && !find(tableOf(plan.tree, PASSWD) ?? accounts.users, running[0]) && !/^\d/.test(user ?? '')) {
    plan.job.warn(`${PASSWD} was given, and has no user ${running[0]}`);
  }
  const home = running ?? (before.users ? undefined : find(accounts.users, 'root'));
  if (home && !keepAccounts) addHome(plan, home, running ? { rule: 'nss', detail: '--user' } : reason);
}

/** Returns the user's line. */
function addRunningUser(source: Root, { users, groups }: Accounts, spec: string): string[] {
  const [, user, group] = /^([^\s:/]+)(?::([^\s:/]+))?$/.exec(spec) ?? [];
  if (user === undefined || [user, group].some((each) => Number(each) > MAX_ID || /^(-|\.\.?$)/.test(each ?? ''))) {
    throw new BundleError('USAGE', `cannot run as ${JSON.stringify(spec)}: it is not NAME, UID or UID:GID`);
  }
  const known = find(users, user);
  const theirs = find(tableOf(source, PASSWD) ?? [], user);
  const [name, uid] = isNumber(user) ? [`user${user}`, user] : [user, freeId(users, theirs?.[2])];
  const primary = group ?? known?.[3] ?? (isNumber(user) ? uid : name);
  if (!find(groups, primary)) {
    const wanted = find(tableOf(source, GROUP) ?? [], primary)?.[2] ?? uid;
    const ownName = primary === uid && !find(groups, name) ? name : `group${primary}`;
    groups.push(isNumber(primary) ? [ownName, 'x', primary, ''] : [primary, 'x', freeId(groups, wanted), '']);
  }
  if (known) return known;
  const line = [name, 'x', uid, find(groups, primary)?.[2] ?? uid, name, `/home/${name}`, NO_LOGIN];
  users.push(line);
  return line;
}

/**
 * A server will not start without the account that it switches to: one in its settings (`user www-data;`), one that
 * owns a folder for its state, or one in a trace.
 */
function addServiceAccounts(plan: Plan, { users, groups }: Accounts): void {
  const entries = entriesOf(plan);
  const settings = entries.filter(
    ({ path, node }) =>
      node.type === 'file' && !NOT_SETTINGS.includes(node.reason.rule) && isWithin(path, '/etc') && node.size < 256_000,
  );
  const setting =
    /^[ \t]*(?:export )?[\w.-]*(?:user|group)(?:name)?[ \t=:]+["']?([a-z_][\w-]*)(?:[ :]([a-z_][\w-]*))?/gim;
  const names = settings.flatMap(({ path }) =>
    [...(readText(plan.tree, path) ?? '').matchAll(setting)].flatMap((match) => match.slice(1)),
  );
  // Debian's name for nobody's group, which its servers have compiled in.
  if (plan.programs.some(({ object }) => !isGiant(object) && hasString(object, 'nogroup'))) names.push('nogroup');
  const isState = (path: string) => isWithin(path, '/var') || isWithin(path, '/run');
  const owned = entries.flatMap(({ path, node }) =>
    node.reason.rule === 'data' && isState(path) && node.uid > 0 && node.uid < FIRST_PERSON ? node : [],
  );
  if (names.length + owned.length === 0 && !plan.traced) return;
  const uids = [...owned.map(({ uid }) => uid), ...(plan.traced?.users ?? [])];
  const gids = [...owned.map(({ gid }) => gid).filter((gid) => gid < FIRST_PERSON), ...(plan.traced?.groups ?? [])];

  const isService =
    (ids: readonly number[]) =>
    ([name = '', , id]: string[]) =>
      ids.includes(Number(id)) || (names.includes(name) && (Number(id) < FIRST_PERSON || Number(id) === NOBODY));
  for (const [name = '', , uid = '', gid = ''] of tableOf(plan.source, PASSWD)?.filter(isService(uids)) ?? []) {
    if (!find(users, name) && !find(users, uid)) users.push([name, 'x', uid, gid, name, NO_HOME, NO_LOGIN]);
  }
  for (const [name = '', , gid = ''] of tableOf(plan.source, GROUP)?.filter(isService(gids)) ?? []) {
    if (!find(groups, name)) groups.push([name, 'x', gid, '']);
  }
}

function addHome(plan: Plan, [, , uid, gid, , home = NO_HOME]: string[], reason: Reason): void {
  const planned = resolveParents(plan.tree, home)?.node;
  if (home === NO_HOME || !home.startsWith('/') || (isTaken(plan, home) && !planned?.implied)) return;
  place(plan, home, newDirectory({ uid: Number(uid), gid: Number(gid), mode: planned ? planned.mode : 0o700 }), reason);
}

/** The source's number keeps files that it owns there readable here. */
function freeId(table: Table, wanted: string | undefined): string {
  if (wanted !== undefined && isNumber(wanted) && !find(table, wanted)) return wanted;
  let id = FIRST_PERSON;
  while (find(table, String(id))) id++;
  return String(id);
}

function find(table: Table, nameOrId: string | undefined): string[] | undefined {
  return table.find(([name, , id]) => name === nameOrId || id === nameOrId);
}

function upsert(table: Table, line: string[]): void {
  const index = table.findIndex(([name]) => name === line[0]);
  table[index < 0 ? table.length : index] = line;
}

function tableOf(root: Root, path: string): Table | undefined {
  return readText(root, path)?.split('\n').filter(Boolean).map(split);
}

function format(table: Table): string {
  return table.map((line) => `${line.join(':')}\n`).join('');
}

function split(line: string): string[] {
  return line.split(':');
}

function isNumber(text: string): boolean {
  return /^\d+$/.test(text);
}
