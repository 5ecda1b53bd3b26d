import { posix } from 'node:path';
import { noProvisions, type Provisions, parseMode, wordsOf } from './provisions.js';
import { parseSetupScript } from './script.js';

/** The specifiers that mean the same on every machine. A path with any other is passed over. */
const SPECIFIERS: Readonly<Record<string, string>> = { t: '/run', S: '/var/lib', C: '/var/cache', L: '/var/log' };

const UNIT_FOLDERS = [
  ['RuntimeDirectory', '/run'],
  ['StateDirectory', '/var/lib'],
  ['CacheDirectory', '/var/cache'],
  ['LogsDirectory', '/var/log'],
] as const;

export interface ServiceUnit extends Provisions {
  /** The program of each `ExecStart=`, and its arguments. */
  readonly starts: string[][];
}

/** sysusers.d(5): `u NAME …` is a user with a group of that name, `g NAME` a group, `m USER GROUP` a membership. */
export function parseSysusers(text: string): Provisions {
  const found = noProvisions();
  for (const [type = '', name, third] of rowsOf(text)) {
    if (name === undefined) continue;
    if (/^(u!?|m)$/.test(type)) found.users.push(name);
    if (/^(u!?|g)$/.test(type)) found.groups.push(name);
    if (type === 'm' && third !== undefined) found.groups.push(third);
  }
  return found;
}

/** tmpfiles.d(5): `TYPE PATH MODE USER GROUP …`. Only the types that make a folder count. */
export function parseTmpfiles(text: string): Provisions {
  const folders = rowsOf(text).flatMap(([type = '', spelled = '', ...rest]) => {
    // `-` is the default, and a leading `:` or `~` only says when to apply the value.
    const [mode, user, group] = rest.map((word) => (word === '-' ? undefined : word.replace(/^[:~]+/, '')));
    const path = expand(spelled);
    return /^[dDvqQ]\W*$/.test(type) && path?.startsWith('/') ? { path, mode: parseMode(mode), user, group } : [];
  });
  return { ...noProvisions(), folders };
}

/** The [Service] section of systemd.service(5) and systemd.exec(5). */
export function parseServiceUnit(text: string): ServiceUnit {
  const settings = serviceSettingsOf(text);
  const valuesOf = (key: string) => settings.get(key) ?? [];
  const wordsIn = (key: string) =>
    valuesOf(key)
      .flatMap(wordsOf)
      .flatMap((word) => expand(word) ?? []);
  // `-`, `+` and their like before a command say how to run it.
  const commandsIn = (key: string) => valuesOf(key).map((line) => line.replace(/^[-+@!:|]+/, ''));

  const [user, group] = [wordsIn('User').at(-1), wordsIn('Group').at(-1)];
  const declared = UNIT_FOLDERS.flatMap(([key, parent]) => {
    const mode = parseMode(wordsIn(`${key}Mode`).at(-1));
    // What follows a colon is a link to the folder.
    return wordsIn(key).map((name) => ({ path: `${parent}/${name.replace(/:.*/, '')}`, mode, user, group }));
  });
  const forPid = wordsIn('PIDFile').map((file) => ({ path: posix.dirname(posix.resolve('/run', file)) }));
  const prepared = parseSetupScript(commandsIn('ExecStartPre').join('\n'));
  return {
    users: user === undefined ? [] : [user],
    groups: [...(group === undefined ? [] : [group]), ...wordsIn('SupplementaryGroups')],
    folders: [...declared, ...prepared.folders, ...forPid],
    starts: commandsIn('ExecStart').map(wordsOf),
  };
}

/** Each key's values in order. An empty value clears those before it. */
function serviceSettingsOf(text: string): Map<string, string[]> {
  const settings = new Map<string, string[]>();
  let section = '';
  for (const line of linesOf(text).join('\n').replaceAll('\\\n', ' ').split('\n')) {
    if (line.startsWith('[')) section = line;
    const [, key, value] = /^(\w+)\s*=\s*(.*)/.exec(line) ?? [];
    if (key && section === '[Service]') settings.set(key, value ? [...(settings.get(key) ?? []), value] : []);
  }
  return settings;
}

function expand(word: string): string | undefined {
  const expanded = word.replace(/%(.)/g, (specifier, letter: string) => SPECIFIERS[letter] ?? specifier);
  return expanded.includes('%') ? undefined : expanded;
}

function rowsOf(text: string): string[][] {
  return linesOf(text).map(wordsOf);
}

function linesOf(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => /^[^#;]/.test(line));
}
