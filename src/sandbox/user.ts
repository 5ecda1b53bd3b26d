import { BundleError } from '../core/error.js';
import { readText } from '../root/read.js';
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
  const [accounts, groups] = [readTable(root, '/etc/passwd'), readTable(root, '/etc/group')];
  const [name, , uid = user || '0', ownGid = '0', , home] = findRow(accounts, user || '0') ?? [];
  const gid = group ? (findRow(groups, group)?.[2] ?? group) : ownGid;
  const unknown = (what: string, file: string) =>
    new BundleError('BAD_INPUT', `cannot run as ${spec}: the image's ${file} has no ${what}`, {
      hint: 'give numbers, as in --user 65532:65532',
    });
  if (!isId(uid)) throw unknown(`user ${user}`, '/etc/passwd');
  if (!isId(gid)) throw unknown(`group ${group}`, '/etc/group');
  const memberships = name && !group ? groups.filter((row) => row[3]?.split(',').includes(name)) : [];
  return { uid: Number(uid), gid: Number(gid), groups: memberships.map((row) => Number(row[2])), home: home || '/' };
}

function readTable(root: Root, path: string): string[][] {
  const rows = (readText(root, path) ?? '').split('\n').map((line) => line.split(':'));
  return rows.filter((row) => isId(row[2] ?? ''));
}

function findRow(rows: readonly string[][], nameOrId: string): string[] | undefined {
  return rows.find((row) => row[isId(nameOrId) ? 2 : 0] === nameOrId);
}

function isId(text: string): boolean {
  return /^\d{1,10}$/.test(text);
}
