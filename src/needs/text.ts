import { decodeName, encodeName } from '../core/names.js';
import type { Elf } from '../elf/elf.js';
import { constantsOf } from '../elf/headers.js';
import { withBytes } from '../root/read.js';
import type { Content, FileNode } from '../root/root.js';

// A program has to spell out the paths that it opens and the commands that it starts. This is how we ask it.

/** A script or an ELF file. */
export interface Code {
  readonly node: FileNode;
  readonly elf?: Elf | undefined;
}

const MAX_TEXT = 64 * 1024 * 1024;
const SLASH = 0x2f;
const GIANT = 48 * 1024 * 1024;
const MAX_PATH = 256;
const MAX_HITS = 20_000;

const texts = new WeakMap<Content, Buffer[]>();
const paths = new WeakMap<Content, Map<string, string[]>>();

/** Reading such a program would take longer than all the rest, so it is not done on the off chance. */
export function isGiant({ node }: Code): boolean {
  return node.size > GIANT;
}

export function mentions(code: Code, words: string): boolean {
  const bytes = encodeName(words);
  return textOf(code).some((part) => part.includes(bytes));
}

/** Whether `name` is a whole string constant, or the end of one that is a path. */
export function hasString(code: Code, name: string): boolean {
  // Searching for the NUL before it would stop at every one of millions.
  const needle = encodeName(`${name}\0`);
  return textOf(code).some((part) => hitsOf(part, needle).some((at) => part[at - 1] === 0 || part[at - 1] === SLASH));
}

/** Whether a string constant begins with these words. */
export function startsString(code: Code, words: string): boolean {
  const needle = encodeName(words);
  return textOf(code).some((part) => hitsOf(part, needle).some((at) => part[at - 1] === 0));
}

/** The absolute paths in the code that begin with one of `starts`, each up to the first character that paths rarely have. */
export function pathsIn(code: Code, starts: readonly string[]): string[] {
  const known = paths.get(code.node.content) ?? new Map<string, string[]>();
  paths.set(code.node.content, known);
  return starts.flatMap((start) => {
    const found = known.get(start) ?? textOf(code).flatMap((part) => pathsFrom(part, encodeName(start)));
    known.set(start, found);
    return found;
  });
}

/** The string constants that are a library's name and nothing else. */
export function sonamesIn(code: Code): string[] {
  const around = (part: Buffer, at: number) => part.toString('latin1', Math.max(0, at - 64), at + 24);
  const pieces = textOf(code).flatMap((part) => hitsOf(part, Buffer.from('.so')).map((at) => around(part, at)));
  return [...new Set(pieces.flatMap((piece) => piece.match(/(?<=\0)lib[\w+.-]+\.so(\.\d+)*(?=\0)/g) ?? []))];
}

function pathsFrom(part: Buffer, start: Buffer): string[] {
  const found = hitsOf(part, start).map((at) => {
    const rest = decodeName(part, at + start.length, Math.min(part.length, at + MAX_PATH));
    return decodeName(start) + /^[\w./+@~-]*/.exec(rest)?.[0];
  });
  return [...new Set(found.map((path) => path.replace(/\/+\.?$/, '')))];
}

function hitsOf(part: Buffer, needle: Buffer): number[] {
  const hits: number[] = [];
  for (let at = part.indexOf(needle); at >= 0 && hits.length < MAX_HITS; at = part.indexOf(needle, at + 1))
    hits.push(at);
  return hits;
}

function textOf({ node, elf }: Code): Buffer[] {
  const parts =
    texts.get(node.content) ??
    withBytes(node, (bytes) => {
      let left = MAX_TEXT;
      return (elf ? constantsOf(elf.segments) : [{ offset: 0, size: node.size }]).map(({ offset, size }) => {
        const part = bytes.read(offset, Math.min(size, left));
        left -= part.length;
        return part;
      });
    });
  texts.set(node.content, parts);
  return parts;
}
