import { parseShell, type SimpleCommand } from './shell-words.js';
import { innerOf } from './shell-wrappers.js';

// Works out what a shell script's words stand for, as far as its assignments and its surroundings show.

/** What is known of a script besides its text. */
export interface Surroundings {
  /** Where the script is, for what it finds from there. */
  readonly paths?: readonly string[];
  readonly variables?: ReadonlyMap<string, string>;
  readonly workdir?: string;
}

/** Each list has every spelling that a word may have, so many of them do not exist. Files are by their full paths. */
export interface ShellFacts {
  /** Each command that is not built in, by its name or full path, and then its arguments. */
  readonly runs: readonly (readonly [string, ...string[]])[];
  /** The files that it reads with `.`, or has a shell run. */
  readonly sourced: readonly string[];
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** The folders that it or its environment puts on PATH. */
  readonly searchPath: readonly string[];
  /** The full paths that a word may stand for, and the values that a variable may have. */
  placesOf(word: string): string[];
  valuesOf(name: string): string[];
}

/** In any of the shells. Scripts have branches for them all, and ksh's `print` is also the name of a program. */
const BUILT_IN = new Set(
  `: [ [[ alias bg break cd command continue echo eval exec exit export false fc fg for getopts hash jobs kill local printf
  pwd read readonly return set shift test time times trap true type ulimit umask unalias unset wait builtin declare
  enable help history let print select shopt source typeset whence`.split(/\s+/),
);
/** What follows one of these is built in too, if the shell has it. */
const KEEPS_BUILT_INS = /^(command|builtin|time|set)$/;
const DECLARES = /^(export|local|readonly|declare|typeset|env)$/;
const PLAIN = /^[\w./][\w./+@-]*$/;
/** The script's own path, as the shell tells it. */
const SELF = /\$\{?(0|BASH_SOURCE)\b/;
const VARIABLE = /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?:\[[@*0]\])?(?::?[-=]((?:[^{}]|\{[^{}]*\})*)|:?\?[^}]*)?\})/;
/** A word is followed through this many variables, to this many spellings; a command through this many wrappers. */
const MAX_VARIABLES = 8;
const MAX_SPELLINGS = 24;
const MAX_WRAPPERS = 8;
/** A longer value is text, and no command line. */
const MAX_WORD = 4096;

/** The commands that a script runs. */
export function commandsIn(script: string, paths: readonly string[] = []): string[] {
  return [...new Set(readShell(script, { paths }).runs.map(([command]) => command))];
}

/** The script without what its shell never reads: all after a final `exit` or `exec`, and any binary data. */
export function codeOf(script: string): string {
  const binary = script.indexOf('\0');
  const text = binary < 0 ? script : script.slice(0, script.lastIndexOf('\n', binary) + 1);
  return text.slice(0, parseShell(text).end);
}

export function readShell(script: string, { paths = [], variables, workdir }: Surroundings = {}): ShellFacts {
  const { commands, functions } = parseShell(script);
  const values = new Map([...(variables ?? [])].map(([name, value]) => [name, new Set([value])]));
  for (const [name, value] of commands.flatMap(assignmentsOf))
    values.set(name, (values.get(name) ?? new Set<string>()).add(value));
  const expand = expander(values);

  const homes = SELF.test(script) ? paths : [];
  const entered = commands.flatMap(({ words: [name, folder] }) => (name === 'cd' && folder ? expand(folder) : []));
  const folders = [
    ...(workdir ? [workdir] : []),
    ...entered.filter((each) => each.startsWith('/') && PLAIN.test(each)),
  ];
  const placesOf = (word: string) => {
    const relative =
      PLAIN.test(word) && !word.startsWith('/') ? folders.map((each) => `${each}/${word.replace(/^\.\//, '')}`) : [];
    const places = [word, ...relative, ...homes.flatMap((home) => placesNear(home, word))];
    return places.filter((each) => each.startsWith('/') && PLAIN.test(each));
  };
  const filesOf = (word: string) => [...expand(word), word].flatMap(placesOf);

  const runs = new Map<string, [string, ...string[]]>();
  const [sourced, inputs, outputs] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const followed = new Set<string>();
  const follow = ([first, ...args]: readonly string[], documents: string[], depth: number, isExternal = false) => {
    const key = [isExternal, first, ...args, ...documents].join('\0');
    if (first === undefined || depth > MAX_WRAPPERS || followed.has(key)) return;
    followed.add(key);
    const isVariable = first.startsWith('$');
    for (const spelling of new Set([...expand(first), first])) {
      // A variable may hold a command with its options, or nothing. `$tool$args` begins with the tool.
      const [head = '', ...rest] = isVariable
        ? spelling
            .trim()
            .replace(/^([\w./+-]*\w)\$\w+$/, '$1')
            .split(/\s+/)
        : [spelling];
      const words = [...rest, ...args];
      if (head === '') follow(words, documents, depth + 1, isExternal);
      const isOwn = !isExternal && (BUILT_IN.has(head) || functions.has(head));
      const names = /^\w[\w.+-]*$/.test(head) ? (isOwn ? [] : [head]) : /[/$]/.test(head) ? placesOf(head) : [];
      for (const name of names) {
        const filled = words.map((word) => filesOf(word).find(() => word.includes('$')) ?? word);
        runs.set([name, ...filled].join('\0'), [name, ...filled]);
      }
      for (const { command, code, file } of innerOf([head, ...words], documents)) {
        if (command) follow(command, documents, depth + 1, !KEEPS_BUILT_INS.test(head) && !functions.has(head));
        if (code) read(parseShell(code).commands, depth + 1);
        for (const path of file ? filesOf(file) : []) sourced.add(path);
      }
    }
  };
  const read = (list: readonly SimpleCommand[], depth: number) => {
    for (const command of list) {
      follow(command.words, command.documents, depth);
      for (const path of command.inputs.flatMap(filesOf)) inputs.add(path);
      for (const path of command.outputs.flatMap(filesOf)) outputs.add(path);
    }
  };
  read(commands, 0);

  const searchPath = [...(values.get('PATH') ?? [])].reverse().flatMap((list) => list.split(':').flatMap(filesOf));
  return {
    ...{ runs: [...runs.values()], sourced: [...sourced], inputs: [...inputs], outputs: [...outputs], searchPath },
    placesOf: filesOf,
    valuesOf: (name) => (values.has(name) ? expand(`$${name}`) : []),
  };
}

/** Besides the plain ones, those of `export` and its like, and of `${NAME:=value}`. */
function assignmentsOf({ assignments, words }: SimpleCommand): [string, string][] {
  const declared = DECLARES.test(words[0] ?? '') ? words : [];
  const matches = [
    ...[...assignments, ...declared].map((word) => /^(\w+)\+?=(.*)/s.exec(word)),
    ...words.map((word) => /^\$\{(\w+):?=(.*)\}$/.exec(word)),
  ];
  return matches.flatMap((match) => (match ? [[match[1] ?? '', match[2] ?? '']] : []));
}

/** Gives every spelling that a word has with some value of each variable. Variables with no known value stay. */
function expander(values: ReadonlyMap<string, ReadonlySet<string>>): (word: string) => string[] {
  const known = new Map<string, string[]>();
  const spellingsOf = (name: string, depth: number): string[] => {
    if (!known.has(name) && depth < MAX_VARIABLES) {
      // `X=$X/..` has no value of X to start from.
      known.set(name, []);
      known.set(
        name,
        [...(values.get(name) ?? [])].slice(0, MAX_SPELLINGS).flatMap((value) => expand(value, depth + 1)),
      );
    }
    return known.get(name) ?? [];
  };
  const expand = (word: string, depth: number): string[] => {
    let [heads, rest] = [[''], word];
    for (let match = VARIABLE.exec(rest); match; match = VARIABLE.exec(rest)) {
      const [whole, bare, braced, fallback] = match;
      const options = [
        ...spellingsOf(bare ?? braced ?? '', depth),
        ...(fallback === undefined ? [] : expand(fallback, depth + 1)),
      ];
      const middles = options.length > 0 ? [...new Set(options)].filter((each) => each.length < MAX_WORD) : [whole];
      const before = rest.slice(0, match.index);
      heads = heads.flatMap((head) => middles.map((middle) => head + before + middle)).slice(0, MAX_SPELLINGS);
      rest = rest.slice(match.index + whole.length);
    }
    return heads.map((head) => head + rest);
  };
  return (word) => expand(word, 0);
}

/**
 * Where a word may lead in a script that knows it is at `home`. There are countless ways to work out a folder from that,
 * so any that we cannot fill in is taken for the script's own, or for the one above.
 */
function placesNear(home: string, word: string): string[] {
  const suffix = /^\$(?:0|\{0\})([.\w-]+)$/.exec(word)?.[1];
  if (suffix) return [home + suffix];
  const tail = /^(?:\.|\$\(\)|\$\w+|\$\{[^}]*\})(\/[^$]+)$/.exec(word)?.[1];
  const folder = home.slice(0, home.lastIndexOf('/'));
  return tail ? [folder + tail, `${folder}/..${tail}`] : [];
}
