import { imageOf, type Plan } from '../../plan/plan.js';
import { findAccount, GROUP, PASSWD, readAccounts } from '../../root/accounts.js';
import type { Attempt } from './attempt.js';
import type { Remedy } from './remedy.js';

export function readsAccounts({ trace }: Attempt): boolean {
  return [PASSWD, GROUP].some((path) => trace.files.has(path) || trace.missing.has(path));
}

/** The source's users and groups that the image lacks. Passwords, real names and members stay behind. */
export function absentAccounts(plan: Plan): { name: string; id: number; remedy: Remedy }[] {
  const absentIn = (path: string, option: Remedy['option'], kind: string, lineOf: (row: string[]) => string) => {
    const present = readAccounts(imageOf(plan), path);
    return (readAccounts(plan.source, path) ?? []).flatMap((row) => {
      const [name = '', , id = ''] = row;
      if (!/^[1-9]\d*$/.test(id) || findAccount(present, name)) return [];
      return { name, id: Number(id), remedy: { option, value: lineOf(row), evidence: `the ${kind} ${name}` } };
    });
  };
  return [
    ...absentIn(
      PASSWD,
      'addUser',
      'user',
      ([name, , uid, gid, , home]) => `${name}:x:${uid}:${gid}::${home}:/sbin/nologin`,
    ),
    ...absentIn(GROUP, 'addGroup', 'group', ([name, , gid]) => `${name}:x:${gid}:`),
  ];
}
