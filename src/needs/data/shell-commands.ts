// Finds the commands in a shell script. It need not be a whole parser: a word that names no program is dropped anyway.

/** After one of these, the next word is a command again. */
const LEADERS = new Set(
  'if then else elif do while until ! { time exec command eval env nohup nice xargs setsid setpriv tini dumb-init'.split(
    ' ',
  ),
);
/** These run a command too, after one word of their own such as a user or a time. */
const LATE_LEADERS = new Set(['gosu', 'su-exec', 'timeout', 'chroot', 'flock']);
/** Among any command's arguments, these may come before another command. */
const INTRODUCERS = new Set(['--', '-exec', '-execdir']);
const BUILT_IN = new Set(
  `. : [ [[ alias bg break cd command continue do done echo elif else esac eval exec exit export false fc fg fi for function
  getopts hash if jobs kill local printf pwd read readonly return set shift source test then time times trap true type ulimit
  umask unalias unset until wait while`.split(/\s+/),
);

const MAX_DEPTH = 32;

/** The commands that a script runs, as it spells them. For `$TOOL`, the words that it assigns to TOOL. */
export function commandsIn(script: string): string[] {
  const words: string[] = [];
  scan(script, 0, words, 0);
  const functions = new Set(
    [...script.matchAll(/^[ \t]*(?:function +([\w-]+)|([\w-]+) *\(\))/gm)].map(([, a, b]) => a ?? b),
  );
  const constants = new Map(
    [...script.matchAll(/^[ \t]*(\w+)=["']?([\w./+-]+)["']?$/gm)].map(([, name, value]) => [name, value]),
  );
  const filled = (text: string) =>
    text.replace(/\$\{(\w+)\}|\$(\w+)/g, (whole, a, b) => constants.get(a ?? b) ?? whole);
  const expanded = [...new Set(words)].flatMap((word) => {
    const [, variable, fallback] = /^\$\{?(\w+)(?::?[-=]([^}]+))?(?![\w}]*\/)/.exec(word) ?? [];
    if (variable === undefined) return filled(word);
    const values = script.match(new RegExp(`(?<=\\b${variable}:?=)\\S+`, 'g')) ?? [];
    return [fallback ?? '', ...values].flatMap(
      (value) =>
        filled(value)
          .replace(/\$\{?\w+:?-?/g, ' ')
          .match(/[\w/][\w./+-]*/) ?? [],
    );
  });
  return [...new Set(expanded)].filter(
    (word) => /^[\w/][\w./+-]*$/.test(word) && !BUILT_IN.has(word) && !functions.has(word),
  );
}

/** Reads commands from `start` up to the `closer` of a substitution. Returns where it stopped. */
function scan(text: string, start: number, commands: string[], depth: number, closer?: string): number {
  let expects: 'command' | 'operand' | 'argument' | 'in' | 'pattern' = 'command';
  const documents: string[] = [];
  let parentheses = 0;
  let at = start;

  while (at < text.length) {
    const char = text.charAt(at);
    if (char === closer && (char === '`' || (parentheses === 0 && expects !== 'pattern'))) return at + 1;
    const operator = matchAt(
      /#.*|\\\n|[ \t\r]+|<<-?[ \t]*['"\\]?(\w+)['"]?|\d*[<>]+&?[ \t]*[\w/.-]*|;;&?|[\n;&|()]/y,
      text,
      at,
    );
    if (operator) {
      const [token, document] = operator;
      at += token.length;
      if (document) documents.push(document);
      if (token === '\n') at = skipDocuments(text, at, documents.splice(0));
      if (expects === 'pattern') expects = token === ')' ? 'command' : 'pattern';
      else if (token.startsWith(';;')) expects = 'pattern';
      else if (/^[\n;&|()]$/.test(token)) {
        parentheses += Number(token === '(') - Number(token === ')');
        if (expects !== 'in') expects = 'command';
      }
      continue;
    }

    const [word, end] = readWord(text, at, commands, depth, closer);
    at = end;
    if (expects === 'in') expects = word === 'in' ? 'pattern' : 'in';
    else if (word === 'esac') expects = 'argument';
    else if (word === '{' && commands.at(-1) === 'function') expects = 'command';
    else if (expects === 'operand') expects = word.startsWith('-') ? 'operand' : 'command';
    else if (expects === 'argument' && INTRODUCERS.has(word)) expects = 'command';
    else if (expects === 'command' && word === 'case') expects = 'in';
    else if (expects === 'command' && !/^(\w+\+?=|-)/.test(word)) {
      commands.push(word);
      const name = word.slice(word.lastIndexOf('/') + 1);
      if (!LEADERS.has(name)) expects = LATE_LEADERS.has(name) ? 'operand' : 'argument';
    }
  }
  return at;
}

/** One word without its quotes. The commands in its substitutions go to `commands`. */
function readWord(text: string, start: number, commands: string[], depth: number, closer?: string): [string, number] {
  let word = '';
  let isQuoted = false;
  let at = start;
  while (at < text.length) {
    const char = text.charAt(at);
    if (at > start && !isQuoted && (/[\s;&|()<>]/.test(char) || char === closer)) break;
    const literal = matchAt(isQuoted ? /\\.|\$\(\([^()]*\)\)/sy : /\\.|\$\(\([^()]*\)\)|'[^']*'?/sy, text, at)?.[0];
    if (literal) {
      word += literal.replace(/^['\\]|'$/g, '');
      at += literal.length;
    } else if (depth < MAX_DEPTH && (char === '`' || text.startsWith('$(', at))) {
      word += '$()';
      at = char === '`' ? scan(text, at + 1, commands, depth + 1, '`') : scan(text, at + 2, commands, depth + 1, ')');
    } else {
      if (char === '"') isQuoted = !isQuoted;
      else word += char;
      at++;
    }
  }
  return [word, at];
}

function skipDocuments(text: string, start: number, ends: readonly string[]): number {
  return ends.reduce((at, end) => {
    const line = matchAt(new RegExp(`^\\t*${end}$`, 'gm'), text, at);
    return line ? line.index + line[0].length : at;
  }, start);
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}
