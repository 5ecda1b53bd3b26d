import { decodeName } from '../core/names.js';

/** A `#!` line. The kernel passes whatever follows the interpreter as one argument. */
export interface Shebang {
  readonly interpreter: string;
  readonly argument: string;
}

/** How much of a script the kernel reads. */
export const SHEBANG_SIZE = 256;

export function parseShebang(head: Buffer): Shebang | undefined {
  const line = decodeName(head, 0, Math.min(head.length, SHEBANG_SIZE));
  const [, interpreter, argument = ''] = /^#![ \t]*([^ \t\n\0]+)[ \t]*([^\n\0]*)/.exec(line) ?? [];
  return interpreter === undefined ? undefined : { interpreter, argument: argument.replace(/[ \t]+$/, '') };
}

/** The command that `env` would start, and the PATH that the line itself sets for it. */
export function parseEnvArgument(argument: string): { command: string; path: string | undefined } | undefined {
  const split = /^(?:-[iv0]*S|--split-string=)(.*)$/s.exec(argument)?.[1];
  const quoted = split?.match(/(?:"[^"]*"|'[^']*'|[^ \t])+/g) ?? [];
  const words = split === undefined ? [argument] : quoted.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));

  let path: string | undefined;
  for (let word = words.shift(); word; word = words.shift()) {
    if (/^(-[iv0]*[uCa]|--unset|--chdir|--argv0)$/.test(word)) words.shift();
    else if (word.startsWith('PATH=')) path = word.slice('PATH='.length);
    else if (!word.startsWith('-') && !word.includes('=')) return { command: word, path };
  }
  return undefined;
}
