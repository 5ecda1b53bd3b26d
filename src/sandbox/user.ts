import { BundleError } from '../core/error.js';
import { findAccount, GROUP, isId, PASSWD, readAccounts } from '../root/accounts.js';
import type { Root } from '../root/root.js';

export interface User {
  readonly uid: number;
  readonly gid: number;
  /** Supplementary groups. */
  readonly groups: readonly number[];
  readonly home: string;
}

/** Reads an image's `User` as engines do, against the root's own passwd and group files. */
export function findUser(root: Root, spec = ''): User {
  const [user = '', group = ''] = spec.split(':');
  const groups = readAccounts(root, GROUP)?.filter(([, , id = '']) => isId(id)) ?? [];
  const [name, , uid = user || '0', ownGid = '0', , home] = findAccount(readAccounts(root, PASSWD), user || '0') ?? [];
  const gid = group ? (findAccount(groups, group)?.[2] ?? group) : ownGid;
  const unknown = (what: string, file: string) =>
    new BundleError('BAD_INPUT', `cannot run as ${spec}: the image's ${file} has no ${what}`, {
      hint: 'give numbers, as in --user 65532:65532',
    });
  if (!isId(uid)) throw unknown(`user ${user}`, PASSWD);
  if (!isId(gid)) throw unknown(`group ${group}`, GROUP);
  const memberships = name && !group ? groups.filter((row) => row[3]?.split(',').includes(name)) : [];
  return { uid: Number(uid), gid: Number(gid), groups: memberships.map((row) => Number(row[2])), home: home || '/' };
}
