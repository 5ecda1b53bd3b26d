import { noProvisions, type Provisions, parseMode, type ServiceFolder, wordsOf } from './provisions.js';

// Reads a maintainer script or an init script for the accounts and folders that it makes. Conditions are ignored: on a
// new system they nearly all hold.

const COMMAND =
  /(?:^|[\s;&|({/"'])(adduser|useradd|addgroup|groupadd|mkdir|install|checkpath|chown|chmod)[ \t]+([^\n;&|>#)]*)/gm;
const ASSIGNMENT = /^[ \t]*(?:export |local |readonly |: "?\$\{)?(\w+):?=("[^"\n]*"|'[^'\n]*'|[^\s;]*)/gm;
/** What a command prints is unknown, but the words after it still count. */
const SUBSTITUTION = /\$\([^()\n]*\)/g;
const VARIABLE = /\$(?:(\w+)|\{(\w+)(?::?[-=]([^{}]*))?\})/g;
/** A longer value is no name or path. The limit also keeps values that double from growing without end. */
const MAX_VALUE = 256;

/** For each command, the options that take the next word as their value. */
const VALUED: Readonly<Record<string, RegExp>> = {
  adduser: /^(--(home|shell|gecos|comment|ingroup|[ug]id|(first|last)[ug]id|conf)|-[hgsGuk])$/,
  useradd: /^(--(home(-dir)?|shell|comment|[ug]id|groups|password|base-dir)|-[a-zA-Z]*[bcdegGkKpsu])$/,
  addgroup: /^(--gid|-g)$/,
  groupadd: /^(--gid|-g)$/,
  mkdir: /^(--mode|-p?m)$/,
  install: /^(--(mode|owner|group)|-d?[mog])$/,
  checkpath: /^(--(mode|owner)|-[mo])$/,
};

export function parseSetupScript(script: string): Provisions {
  const text = script
    .replace(/^[ \t]*#.*/gm, '')
    .replace(/\\\r?\n/g, ' ')
    .replace(SUBSTITUTION, '$$_');
  const variables = new Map<string, string>();
  for (const [, name = '', spelled = ''] of text.matchAll(ASSIGNMENT)) {
    const value = expand(wordsOf(spelled)[0] ?? '', variables).replace(/^([^{]*)\}"?$/, '$1');
    if (!variables.has(name) && /^[^$`]+$/.test(value) && value.length <= MAX_VALUE) variables.set(name, value);
  }

  const found = noProvisions();
  const folders = new Map<string, ServiceFolder>();
  for (const [, command = '', line = ''] of text.matchAll(COMMAND)) {
    const { operands, option, has } = argumentsOf(wordsOf(expand(line, variables)), VALUED[command]);
    const [first, ...others] = operands.filter((word) => /^[\w.:][\w.:-]*$/.test(word) && !/^\d$/.test(word));
    const paths = operands.filter((word) => /^\/[\w./@+-]+$/.test(word));

    if (command === 'chown') {
      const [user, group] = splitOwner(first);
      for (const path of paths) if (folders.has(path)) folders.set(path, { ...folders.get(path), path, user, group });
    } else if (command === 'chmod') {
      const mode = parseMode(first);
      for (const path of paths) if (mode && folders.has(path)) folders.set(path, { ...folders.get(path), path, mode });
    } else if (/user|group/.test(command)) {
      if (first === undefined) continue;
      if (command.includes('group') || has(/^--group$/)) found.groups.push(first);
      // `adduser USER GROUP` only makes an existing user a member.
      if (command.includes('user')) (others[0] ? found.groups : found.users).push(others[0] ?? first);
    } else if (command === 'mkdir' || has(/^(--directory|-[a-zA-Z]*d[a-zA-Z]?)$/)) {
      const [user, group = option('g', 'group')] = splitOwner(option('o', 'owner'));
      for (const path of paths) folders.set(path, { path, mode: parseMode(option('m', 'mode')), user, group });
    }
  }
  return { ...found, folders: [...folders.values()] };
}

function argumentsOf(words: readonly string[], valued: RegExp | undefined) {
  const operands: string[] = [];
  const options = new Map<string, string | undefined>();
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    const [, name, value] = /^(--[\w-]+(?==)|-m(?=\d))=?(.*)/.exec(word) ?? [];
    if (name) options.set(name, value);
    else if (word.startsWith('-')) options.set(word, valued?.test(word) ? words[++at] : undefined);
    else operands.push(word);
  }
  return {
    operands,
    has: (pattern: RegExp) => [...options.keys()].some((name) => pattern.test(name)),
    option: (letter: string, long: string) =>
      options.get(`--${long}`) ?? [...options].find(([name]) => /^-\w+$/.test(name) && name.endsWith(letter))?.[1],
  };
}

function splitOwner(owner: string | undefined): [user: string | undefined, group: string | undefined] {
  const [user, group] = owner?.split(':') ?? [];
  return [user || undefined, group || undefined];
}

/** An unknown variable stays as it is, unless it is dpkg's prefix for another root, which is empty. */
function expand(text: string, variables: ReadonlyMap<string, string>): string {
  return text.replace(VARIABLE, (spelled, bare?: string, braced?: string, fallback?: string) => {
    const name = bare ?? braced ?? '';
    return name === 'DPKG_ROOT' ? '' : (variables.get(name) ?? fallback ?? spelled);
  });
}
