import { readText } from './read.js';
import type { Root } from './root.js';

export const PASSWD = '/etc/passwd';
export const GROUP = '/etc/group';

/** The lines of passwd or group, split at their colons: a name, `x`, an ID, and more. */
export type AccountTable = string[][];

/** Every line is kept, so that a table can be written back. */
export function parseAccounts(text: string): AccountTable {
  return text.split('\n').flatMap((line) => (line === '' ? [] : [line.split(':')]));
}

export function readAccounts(root: Root, path: string): AccountTable | undefined {
  const text = readText(root, path);
  return text === undefined ? undefined : parseAccounts(text);
}

/** Digits are an ID and anything else a name, as for engines. A line without an ID, such as a comment, is no account. */
export function findAccount(table: AccountTable | undefined, nameOrId: string): string[] | undefined {
  return table?.find(([name, , id = '']) => isId(id) && nameOrId === (isId(nameOrId) ? id : name));
}

export function isId(text: string): boolean {
  return /^\d{1,10}$/.test(text);
}
