// Reads a shell script for the words that say what to run. It need not be a whole parser: a word that names no program is dropped anyway.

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

const MAX_DEPTH = 32;

/** Words without their quotes. A substitution in one stands as `$()`. */
export interface Words {
  readonly commands: string[];
  /** The files that are read with `.` or `source`. */
  readonly sourced: string[];
  /** `NAME=value`, wherever it stands. */
  readonly assignments: string[];
}

export function wordsIn(script: string): Words {
  const words = { commands: [], sourced: [], assignments: [] };
  scan(script, 0, words, 0);
  return words;
}

/** Reads commands from `start` up to the `closer` of a substitution. Returns where it stopped. */
function scan(text: string, start: number, words: Words, depth: number, closer?: string): number {
  let expects: 'command' | 'operand' | 'file' | 'argument' | 'in' | 'pattern' = 'command';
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

    const [word, end] = readWord(text, at, words, depth, closer);
    at = end;
    if (/^\w+=/.test(word)) words.assignments.push(word);
    if (expects === 'in') expects = word === 'in' ? 'pattern' : 'in';
    else if (word === 'esac') expects = 'argument';
    else if (word === '{' && words.commands.at(-1) === 'function') expects = 'command';
    else if (expects === 'file') {
      words.sourced.push(word);
      expects = 'argument';
    } else if (expects === 'operand') expects = word.startsWith('-') ? 'operand' : 'command';
    else if (expects === 'argument' && INTRODUCERS.has(word)) expects = 'command';
    else if (expects === 'command' && word === 'case') expects = 'in';
    else if (expects === 'command' && (word === '.' || word === 'source')) expects = 'file';
    else if (expects === 'command' && !/^(\w+\+?=|-)/.test(word)) {
      words.commands.push(word);
      const name = word.slice(word.lastIndexOf('/') + 1);
      if (!LEADERS.has(name)) expects = LATE_LEADERS.has(name) ? 'operand' : 'argument';
    }
  }
  return at;
}

/** One word without its quotes. The commands in its substitutions go to `words`. */
function readWord(text: string, start: number, words: Words, depth: number, closer?: string): [string, number] {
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
      at = char === '`' ? scan(text, at + 1, words, depth + 1, '`') : scan(text, at + 2, words, depth + 1, ')');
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
