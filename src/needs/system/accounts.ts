import { BundleError } from '../../core/error.js';
import { encodeName } from '../../core/names.js';
import {
  type AccountTable,
  findAccount,
  GROUP,
  isId,
  PASSWD,
  parseAccounts,
  readAccounts,
} from '../../root/accounts.js';
import { overlay } from '../../root/overlay.js';
import { resolveFile, resolveFolder, resolveParents } from '../../root/resolve.js';
import { newFile } from '../../root/root.js';
import { isTaken } from '../evidence/files.js';
import type { Context, Grounds, ImageRule, Need } from '../rule.js';
import { findLookup } from './nss.js';

const NO_LOGIN = '/sbin/nologin';
const NO_HOME = '/nonexistent';
/** People's accounts begin here. Those below belong to services. */
export const FIRST_PERSON = 1000;
const NOBODY = 65534;
/** A folder of a service's own. It comes empty. */
const SERVICE_HOME = /^\/(var\/(lib|spool|cache|run)|run|srv)\/[^/]+/;
const MAX_ID = 2 ** 32 - 2;
const BY_USER: Grounds = { confidence: 'declared', evidence: '--user' };

const usersWith = (shell: string) => `root:x:0:0:root:/root:${shell}
nobody:x:${NOBODY}:${NOBODY}:nobody:${NO_HOME}:${NO_LOGIN}
nonroot:x:65532:65532:nonroot:/home/nonroot:${NO_LOGIN}`;
const GROUPS = `root:x:0:\nnobody:x:${NOBODY}:\nnonroot:x:65532:`;

interface Tables {
  readonly users: AccountTable;
  readonly groups: AccountTable;
}

/** Writes passwd and group. Nothing of the builder's goes in, but for the number of an account that the image names. */
export const accounts: ImageRule = {
  id: 'system/accounts',
  switch: 'nss',
  // An engine cannot start an image as a name that it does not find.
  evenIfOff: true,
  *find(objects, context) {
    const { tree, base, switches, user, users = [], groups = [], keepAccounts } = context;
    const isOn = switches.nss !== 'off';
    const isGiven = users.length + groups.length > 0 || (user !== undefined && (isOn || !/^\d+(:\d+)?$/.test(user)));
    const isAsked = isOn && context.accounts.length > 0;
    const lookup = isOn ? findLookup(context, objects, 'accounts') : undefined;
    const grounds = lookup ?? (isGiven ? BY_USER : isAsked && { ...BY_USER, evidence: 'a service account' });
    if (!grounds) return;
    if (keepAccounts) yield { files: [PASSWD, GROUP].filter((path) => !isTaken(context, path)), ...grounds };

    const present = (path: string) => readAccounts(tree, path) ?? (base && readAccounts(base, path));
    const isNew = !present(PASSWD);
    const tables = {
      users: present(PASSWD) ?? parseAccounts(usersWith(shellOf(context))),
      groups: present(GROUP) ?? parseAccounts(GROUPS),
    };
    for (const line of users) upsert(tables.users, line.split(':'));
    for (const line of groups) upsert(tables.groups, line.split(':'));
    if (isAsked) yield* addServices(context, tables, grounds);
    const running = user === undefined ? undefined : addRunningUser(context, tables, user);
    // An `x` sends PAM to /etc/shadow, which the image does not have. A `*` is no password, and bars no other login.
    if (isNew && objects.some(({ path }) => path.endsWith('/pam_unix.so')))
      for (const line of tables.users) if (line[1] === 'x') line[1] = '*';

    for (const [path, table] of [[PASSWD, tables.users] as const, [GROUP, tables.groups] as const]) {
      if (format(table) !== format(present(path) ?? []))
        yield { generated: path, node: newFile(encodeName(format(table))), ...grounds };
    }
    const [name] = running ?? [];
    if (name && !findAccount(readAccounts(tree, PASSWD) ?? tables.users, name) && !/^\d/.test(user ?? ''))
      yield { warning: `${PASSWD} was given, and has no user ${name}` };
    const resident = running ?? (isNew ? findAccount(tables.users, 'root') : undefined);
    if (resident && !keepAccounts) yield* homeFolder(context, resident, running ? BY_USER : grounds);
  },
};

/** Returns the user's line. */
function addRunningUser(context: Context, { users, groups }: Tables, spec: string): string[] {
  const { source } = context;
  const [, user, group] = /^([^\s:/]+)(?::([^\s:/]+))?$/.exec(spec) ?? [];
  if (user === undefined || [user, group].some((each) => Number(each) > MAX_ID || /^(-|\.\.?$)/.test(each ?? ''))) {
    throw new BundleError('USAGE', `cannot run as ${JSON.stringify(spec)}: it is not NAME, UID or UID:GID`);
  }
  const known = findAccount(users, user);
  const theirs = findAccount(readAccounts(source, PASSWD), user);
  const [name, uid] = isId(user) ? [`user${user}`, user] : [user, freeId(users, theirs?.[2])];
  const primary = group ?? known?.[3] ?? (isId(user) ? uid : name);
  if (!findAccount(groups, primary)) {
    const wanted = findAccount(readAccounts(source, GROUP), primary)?.[2] ?? uid;
    const ownName = primary === uid && !findAccount(groups, name) ? name : `group${primary}`;
    groups.push(isId(primary) ? [ownName, 'x', primary, ''] : [primary, 'x', freeId(groups, wanted), '']);
  }
  if (known) return known;
  const line = [name, 'x', uid, findAccount(groups, primary)?.[2] ?? uid, name, `/home/${name}`, shellOf(context)];
  users.push(line);
  return line;
}

/** The accounts that rules have asked for. A name brings only a service's account, never a person's. */
function* addServices(context: Context, { users, groups }: Tables, grounds: Grounds): Generator<Need> {
  const { source, tree, accounts } = context;
  const askedIn = (path: string, keys: readonly (string | number)[]) =>
    readAccounts(source, path)?.filter(([name = '', , id]) => {
      const isService = Number(id) < FIRST_PERSON || Number(id) === NOBODY;
      return keys.includes(Number(id)) || (isService && keys.includes(name));
    }) ?? [];
  const userKeys = accounts.flatMap((each) => ('user' in each ? each.user : []));
  const groupKeys = accounts.flatMap((each) => ('group' in each ? each.group : []));
  for (const [name = '', , uid = '', gid = '', , home = '', shell = ''] of askedIn(PASSWD, userKeys)) {
    if (findAccount(users, name) || findAccount(users, uid)) continue;
    if (SERVICE_HOME.test(home)) yield { files: [home], ...grounds };
    const hasHome = Number(uid) < FIRST_PERSON && resolveFolder(tree, home);
    users.push([name, 'x', uid, gid, name, hasHome ? home : NO_HOME, /sh$/.test(shell) ? shellOf(context) : NO_LOGIN]);
    if (!findAccount(groups, gid) && Number(gid) < FIRST_PERSON) groupKeys.push(Number(gid));
  }
  for (const [name = '', , gid = '', members = ''] of askedIn(GROUP, groupKeys)) {
    const present = members.split(',').filter((member) => member !== '' && findAccount(users, member));
    if (!findAccount(groups, name)) groups.push([name, 'x', gid, present.join(',')]);
  }
}

/** sshd and su turn away an account whose shell is missing. */
function shellOf(context: Context): string {
  return resolveFile(overlay(context.tree, context.base), '/bin/sh') ? '/bin/sh' : NO_LOGIN;
}

function* homeFolder(
  context: Context,
  [, , uid, gid, , folder = NO_HOME]: string[],
  grounds: Grounds,
): Generator<Need> {
  const planned = resolveParents(context.tree, folder)?.node;
  if (folder === NO_HOME || !folder.startsWith('/') || (isTaken(context, folder) && !planned?.implied)) return;
  yield { folder, metadata: { uid: Number(uid), gid: Number(gid), mode: planned?.mode ?? 0o700 }, ...grounds };
}

/** The source's number keeps files that it owns there readable here. */
function freeId(table: AccountTable, wanted: string | undefined): string {
  if (wanted !== undefined && isId(wanted) && !findAccount(table, wanted)) return wanted;
  let id = FIRST_PERSON;
  while (findAccount(table, String(id))) id++;
  return String(id);
}

function upsert(table: AccountTable, line: string[]): void {
  const index = table.findIndex(([name]) => name === line[0]);
  table[index < 0 ? table.length : index] = line;
}

function format(table: AccountTable): string {
  return table.map((line) => `${line.join(':')}\n`).join('');
}
