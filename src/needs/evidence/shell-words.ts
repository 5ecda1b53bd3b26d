// Splits a shell script into simple commands. It need not be a whole parser: a word that names no program is dropped anyway.

/** Words are without their quotes. A substitution in one stands as `$()`, and its commands are listed too. */
export interface SimpleCommand {
  /** The `NAME=value` words before it. An array's items are joined by spaces. */
  readonly assignments: string[];
  readonly words: string[];
  /** The files that it is redirected from and to. */
  readonly inputs: string[];
  readonly outputs: string[];
  /** Its here-documents. */
  readonly documents: string[];
}

export interface Parsed {
  readonly commands: SimpleCommand[];
  readonly functions: Set<string>;
  /** Where an `exit` or `exec` that is always reached ends the script. What follows is a payload, or another language. */
  end?: number;
}

const OPENERS = new Set(['if', 'while', 'until', 'for', 'select', 'case', '{']);
const CLOSERS = new Set(['fi', 'done', 'esac', '}']);
/** After one of these, the next word is a command. */
const LEADERS = new Set(['if', 'then', 'else', 'elif', 'do', 'while', 'until', '!', '{']);
const OPERATOR =
  /#.*|\\\n|[ \t\r]+|\(\([^()]*\)\)|(?<redirection>\d*(?:<<<|<<-?|<[&>]?|>[>&|]?|&>>?))(?!\()[ \t]*|;;&?|;&|[<>]?\(|&&\s*|\|\|?\s*|[\n;&)]/y;
const FUNCTION = /function[ \t]+([\w:.-]+)(?:[ \t]*\([ \t]*\))?|([\w:.-]+)[ \t]*\([ \t]*\)/y;
const ARRAY = /(\w+)\+?=\(([^()]*)\)/y;
/** Its output is the path of the command that it asks about, so that name can stand for it. */
const LOOKUP =
  /^(?:\$\(|`)\s*(?:command -p?v|which|type -[pP]) +["']?([\w.+-]+)["']?(?: *2>\S+)?(?: *\|\|[^)`]*)?\s*[)`]$/;
const MAX_DEPTH = 32;

export function parseShell(script: string): Parsed {
  const parsed: Parsed = { commands: [], functions: new Set() };
  scan(script, 0, parsed, 0);
  return parsed;
}

/** Reads commands from `start` up to the `closer` of a substitution. Returns where it stopped. */
function scan(text: string, start: number, parsed: Parsed, depth: number, closer?: string): number {
  let expects: 'command' | 'in' | 'pattern' | ']]' = 'command';
  let command: SimpleCommand | undefined;
  let [at, parentheses, blocks] = [start, 0, 0];
  let isAlwaysReached = false;
  let separator = '\n';
  const awaited: { end: string; expands: boolean; of: SimpleCommand }[] = [];
  const current = () => {
    if (command) return command;
    isAlwaysReached = depth + parentheses + blocks === 0 && separator === '\n';
    command = { assignments: [], words: [], inputs: [], outputs: [], documents: [] };
    parsed.commands.push(command);
    return command;
  };
  const nextWord = () => {
    const [word, end] = readWord(text, at, parsed, depth, closer);
    at = end;
    return word;
  };

  while (at < text.length) {
    const char = text.charAt(at);
    if (char === closer && (char === '`' || (parentheses === 0 && expects !== 'pattern'))) return at + 1;
    const operator = matchAt(OPERATOR, text, at);
    if (operator) {
      const [token] = operator;
      const redirection = expects === 'command' ? operator.groups?.redirection?.replace(/^\d+/, '') : undefined;
      at += token.length;
      if (redirection) {
        const [of, expands, word] = [current(), !/['"\\]/.test(text.charAt(at)), nextWord()];
        if (/^<<-?$/.test(redirection)) awaited.push({ end: word, expands, of });
        else if (redirection === '<') of.inputs.push(word);
        else if (/^&?>[>|]?$/.test(redirection)) of.outputs.push(word);
      }
      if (redirection || /^([#\\ \t\r]|\(\()/.test(token)) continue;
      for (const { end, expands, of } of token.endsWith('\n') ? awaited.splice(0) : []) {
        const last = matchAt(new RegExp(`^\\t*${end.replace(/\W/g, '\\$&')}\\r?$`, 'gm'), text, at);
        const body = last ? text.slice(at, last.index) : '';
        of.documents.push(body);
        if (expands) scanSubstitutions(body, parsed, depth);
        if (last) at = last.index + last[0].length;
      }
      if (expects === 'pattern') expects = token === ')' ? 'command' : 'pattern';
      else if (/^;[;&]/.test(token)) expects = 'pattern';
      else if (expects === 'command') parentheses += Number(token.endsWith('(')) - Number(token === ')');
      if (token === '\n' && isAlwaysReached && command && isLast(command)) parsed.end ??= at;
      [command, separator] = [undefined, token];
      continue;
    }

    const isFirst = expects === 'command' && !command?.words.length;
    const [defined, array] = [isFirst && matchAt(FUNCTION, text, at), matchAt(ARRAY, text, at)];
    if (defined) parsed.functions.add(defined[1] ?? defined[2] ?? '');
    else if (array) current().assignments.push(`${array[1]}=${array[2]?.replace(/["']/g, '').trim()}`);
    if (defined || array) {
      at += (defined || array)?.[0].length ?? 0;
      continue;
    }
    if (expects === 'command' && !isKeywordAt(text, at)) current();
    const word = nextWord();
    if ((isFirst || expects === 'pattern') && CLOSERS.has(word)) [blocks, expects] = [blocks - 1, 'command'];
    else if (expects === 'in') expects = word === 'in' ? 'pattern' : 'in';
    else if (expects === ']]') expects = word === ']]' ? 'command' : ']]';
    else if (expects === 'command') {
      if (isFirst && OPENERS.has(word)) blocks++;
      if (isFirst && (word === 'case' || word === '[[')) expects = word === 'case' ? 'in' : ']]';
      else if (isFirst && /^\w+\+?=/.test(word)) current().assignments.push(word);
      else if (!isFirst || !LEADERS.has(word)) current().words.push(word);
    }
  }
  return at;
}

function isKeywordAt(text: string, at: number): boolean {
  const word = matchAt(/[^\s;&|()<>]*/y, text, at)?.[0] ?? '';
  return LEADERS.has(word) || CLOSERS.has(word);
}

function isLast({ words: [first, second] }: SimpleCommand): boolean {
  return first === 'exit' || (first === 'exec' && second !== undefined && !second.startsWith('$'));
}

/** One word without its quotes. The commands in its substitutions go to `parsed`. */
function readWord(text: string, start: number, parsed: Parsed, depth: number, closer?: string): [string, number] {
  let word = '';
  let isQuoted = false;
  let at = start;
  while (at < text.length) {
    const char = text.charAt(at);
    if (at > start && !isQuoted && (/[\s;&|()<>]/.test(char) || char === closer)) break;
    const literal = matchAt(
      isQuoted ? /\\.|\$\(\([^()]*\)\)/sy : /\\.|\$\(\([^()]*\)\)|'[^']*'?|\$\{[^}`("]*\}/sy,
      text,
      at,
    )?.[0];
    if (literal) {
      word += literal.replace(/^\\\n|^['\\]|'$/g, '');
      at += literal.length;
    } else if (depth < MAX_DEPTH && (char === '`' || text.startsWith('$(', at))) {
      const end = scanSubstitution(text, at, parsed, depth);
      word += LOOKUP.exec(text.slice(at, end))?.[1] ?? '$()';
      at = end;
    } else {
      if (char === '"') isQuoted = !isQuoted;
      else word += char;
      at++;
    }
  }
  return [word, at];
}

function scanSubstitution(text: string, at: number, parsed: Parsed, depth: number): number {
  return text[at] === '`' ? scan(text, at + 1, parsed, depth + 1, '`') : scan(text, at + 2, parsed, depth + 1, ')');
}

/** In a here-document, quotes mean nothing and only substitutions are code. */
function scanSubstitutions(body: string, parsed: Parsed, depth: number): void {
  const start = /\\.|`|\$\((?!\()/gs;
  for (let match = start.exec(body); match && depth < MAX_DEPTH; match = start.exec(body))
    if (!match[0].startsWith('\\')) start.lastIndex = scanSubstitution(body, match.index, parsed, depth);
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}
