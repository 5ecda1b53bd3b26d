import { decodeName } from '../../core/names.js';

// A log is read as latin1, so that each character is one byte until a name is decoded.

/** One finished system call. */
export interface Call {
  readonly name: string;
  readonly args: readonly string[];
  /** What follows the `=`: `0`, `3</etc/hosts>`, `-1 ENOENT (No such file or directory)`, `?`. */
  readonly result: string;
}

/** The process, as `-o FILE` or standard error shows it and with `-Y`, then what `-t`, `-r`, `-n`, `-i` and SELinux add. */
const PREFIX =
  /^(?:\[pid +(\d+)(?:<[^>]*>)?\] |(\d{1,7})(?:<[^>]*>)? +)? *(?:[\d:.]+ +)?(?:\(\+ *[\d.]+\) )?(?:\[[^\]]+\] ){0,3}/;
const ESCAPE = /\\(?:x([\da-f]{2})|([0-7]{1,3})|(.))/g;
const NAMED_ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', v: '\v', f: '\f' };

export function splitPrefix(line: string): { pid: number | undefined; rest: string } {
  const [prefix = '', bracketed, bare] = PREFIX.exec(line) ?? [];
  const pid = bracketed ?? bare;
  return { pid: pid === undefined ? undefined : Number(pid), rest: line.slice(prefix.length) };
}

export function callName(text: string): string | undefined {
  return /^([a-z_][a-z\d_]{0,40})\(/.exec(text)?.[1];
}

/** Reads `name(arg, arg) = result`. */
export function parseCall(name: string, text: string): Call | undefined {
  const args: string[] = [];
  let start = name.length + 1;
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = closingQuote(text, at);
    else if (character === '<' && (text[at + 1] === '/' || text[at + 1] === '\\')) at = closingAngle(text, at);
    else if (character === '(' || character === '[' || character === '{') depth++;
    else if (depth > 0) depth -= character === ')' || character === ']' || character === '}' ? 1 : 0;
    else if (character === ',' || character === ')') {
      args.push(withoutNumber(text.slice(start, at).trim()));
      start = at + 1;
      if (character === ',') continue;
      const tail = text.slice(start).trimStart();
      return tail.startsWith('= ') ? { name, args, result: tail.slice(2) } : undefined;
    }
  }
  // A call that never returned may be cut off in the middle of a structure.
  return text.endsWith(') = ?') ? { name, args, result: '?' } : undefined;
}

/** The new process that a fork returned, as strace numbers it. */
export function childOfFork({ result }: Call): number {
  return Number.parseInt(/\/\* (\d+)\S* in strace's PID NS/.exec(result)?.[1] ?? result, 10);
}

/** The text of a string argument, unless strace cut it short or could not read it. */
export function stringOf(arg = ''): string | undefined {
  const end = arg.startsWith('"') ? closingQuote(arg, 0) : arg.length;
  return end < arg.length && arg[end + 1] !== '.' ? decode(arg.slice(1, end)) : undefined;
}

/** The path that `-y` puts after a descriptor, as in `3</etc/hosts>`. */
export function pathOfDescriptor(arg = ''): string | undefined {
  const escaped = /^\w+<((?:\/|\\x2f)[^<>]*)/.exec(arg)?.[1];
  return escaped && decode(escaped);
}

/** `-X verbose` writes a constant as a number, and its name in a comment. */
function withoutNumber(arg: string): string {
  return arg.includes(' /* ') ? arg.replace(/^-?\w+ \/\* ([\w|]+) \*\//, '$1') : arg;
}

/** Always makes a new string: a slice would keep its whole chunk of the log in memory. */
function decode(escaped: string): string {
  const bytes = escaped.replace(ESCAPE, (_, hex?: string, octal?: string, other = '') => {
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    return octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (NAMED_ESCAPES[other] ?? other);
  });
  return decodeName(Buffer.from(bytes, 'latin1'));
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at;
}

function closingAngle(text: string, opening: number): number {
  const at = text.indexOf('>', opening);
  return at < 0 ? text.length : at;
}
