import { type Words, wordsIn } from './shell-words.js';

// Works out what a shell script's words stand for, as far as its own assignments show.

/** In any of the shells. Scripts have branches for them all, and ksh's `print` is also a Perl program. */
const BUILT_IN = new Set(
  `: [ [[ alias bg break cd command continue do done echo elif else esac eval exec exit export false fc fg fi for function
  getopts hash if jobs kill local printf pwd read readonly return set shift test then time times trap true type ulimit
  umask unalias unset until wait while builtin declare enable help history let print select shopt typeset whence`.split(
    /\s+/,
  ),
);

const PLAIN = /^[\w/][\w./+-]*$/;
/** The script's own path, as the shell tells it. */
const SELF = /\$\{?(0|BASH_SOURCE)\b/;

/**
 * The commands that a script runs, as it spells them. For `$TOOL`, the words that it assigns to TOOL. `paths` are where
 * the script is, for what it finds from there.
 */
export function commandsIn(script: string, paths: readonly string[] = []): string[] {
  const functions = new Set(
    [...script.matchAll(/^[ \t]*(?:function +([\w-]+)|([\w-]+) *\(\))/gm)].map(([, a, b]) => a ?? b),
  );
  const commands = expand('commands', script, paths);
  return commands.filter((word) => !BUILT_IN.has(word) && !functions.has(word));
}

/** The full paths that the files may have which a script reads with `.`. */
export function sourcedIn(script: string, paths: readonly string[]): string[] {
  return expand('sourced', script, paths).filter((word) => word.startsWith('/'));
}

function expand(kind: keyof Words, script: string, paths: readonly string[]): string[] {
  const { [kind]: words, assignments } = wordsIn(script);
  const assignedTo = (name: string) =>
    assignments.flatMap((each) => (each.startsWith(`${name}=`) ? each.slice(name.length + 1) : []));
  const constants = new Map(
    [...script.matchAll(/^[ \t]*(\w+)=["']?([\w./+-]+)["']?$/gm)].map(([, name, value]) => [name, value]),
  );
  const filled = (text: string) =>
    text.replace(/\$\{(\w+)\}|\$(\w+)/g, (whole, a, b) => constants.get(a ?? b) ?? whole);
  const homes = SELF.test(script) ? paths : [];
  const nearHome = (text: string) => homes.flatMap((home) => placesNear(home, filled(text)));

  // `$PREFIX$TOOL` may be `$TOOL`.
  const spellings = words.flatMap((word) => {
    const [prefix = '', braced, bare] = /^\$(?:\{(\w+)\}|(\w+)(?=\$))/.exec(word) ?? [];
    return assignedTo(braced ?? bare ?? '').includes('') ? [word, word.slice(prefix.length)] : word;
  });
  const expanded = [...new Set(spellings)].flatMap((word) => {
    const [, variable, fallback] = /^\$\{?(\w+)(?::?[-=]([^}]+))?(?![\w}]*\/)/.exec(word) ?? [];
    if (variable === undefined) return [filled(word), ...nearHome(word)];
    const values = script.match(new RegExp(`(?<=\\b${variable}:?=)\\S+`, 'g')) ?? [];
    const named = [fallback ?? '', ...values].flatMap(
      (value) =>
        filled(value)
          .replace(/\$\{?\w+:?-?/g, ' ')
          .match(/[\w/][\w./+-]*/) ?? [],
    );
    return [...named, ...[word, ...assignedTo(variable)].flatMap(nearHome)];
  });
  return [...new Set(expanded)].filter((word) => PLAIN.test(word));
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
