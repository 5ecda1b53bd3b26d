import { decodeName, encodeName } from '../../core/names.js';
import type { Elf } from '../../elf/elf.js';
import { constantsOf } from '../../elf/headers.js';
import { readHead, somePiece } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Content, FileNode, Root } from '../../root/root.js';

// A program has to spell out the paths that it opens and the commands that it starts. This is how we ask it.

/** A script or an ELF file. */
export interface Code {
  readonly node: FileNode;
  readonly elf?: Elf | undefined;
}

interface Range {
  readonly offset: number;
  readonly size: number;
}

export const MAX_SCRIPT = 1024 * 1024;
const SLASH = 0x2f;
const GIANT = 48 * 1024 * 1024;
/** How far a match is followed. */
const REACH = 256;
const MAX_HITS = 20_000;

const paths = new WeakMap<Content, Map<string, string[]>>();

/** Reading such a program would take longer than all the rest, so it is not done on the off chance. */
export function isGiant({ node }: Code): boolean {
  return node.size > GIANT;
}

/** The text of a script, or as much of it as may be code. */
export function scriptAt(root: Root, path: string): string {
  const file = resolveFile(root, path);
  return file ? decodeName(readHead(file.node, MAX_SCRIPT)) : '';
}

export function mentions(code: Code, words: string): boolean {
  return someHit(code, words, () => true);
}

/** Whether `name` is a whole string constant, or the end of one that is a path. */
export function hasString(code: Code, name: string): boolean {
  // Searching for the NUL before it would stop at every one of millions.
  return someHit(code, `${name}\0`, (bytes, at) => bytes[at - 1] === 0 || bytes[at - 1] === SLASH);
}

/** Whether a string constant begins with these words. */
export function startsString(code: Code, words: string): boolean {
  return someHit(code, words, (bytes, at) => bytes[at - 1] === 0);
}

/** The absolute paths in the code that begin with one of `starts`, each up to the first character that paths rarely have. */
export function pathsIn(code: Code, starts: readonly string[]): string[] {
  const known = paths.get(code.node.content) ?? new Map<string, string[]>();
  paths.set(code.node.content, known);
  return starts.flatMap((start) => {
    const skip = encodeName(start).length;
    const pathAt = (bytes: Buffer, at: number) => {
      const rest = decodeName(bytes, at + skip, Math.min(bytes.length, at + skip + REACH));
      return `${start}${/^[\w./+@~-]*/.exec(rest)?.[0]}`.replace(/\/+\.?$/, '');
    };
    const found = known.get(start) ?? collect(code, start, pathAt);
    known.set(start, found);
    return found;
  });
}

/** The string constants that are a library's name and nothing else. */
export function sonamesIn(code: Code): string[] {
  return stringsLike(code, '.so', /^lib[\w+.-]+\.so(\.\d+)*$/);
}

/** The string constants that are a command's full path and nothing else. */
export function commandPathsIn(code: Code): string[] {
  return stringsLike(code, 'bin/', /^(\/[\w.+-]+)*\/s?bin\/[\w.+-]+$/);
}

/** Whatever matches `pattern` must have the words in it. */
function stringsLike(code: Code, words: string, pattern: RegExp): string[] {
  return collect(code, words, (bytes, at) => {
    const around = bytes.toString('latin1', bytes.lastIndexOf(0, at) + 1, Math.min(bytes.indexOf(0, at), at + REACH));
    return pattern.test(around) ? around : undefined;
  });
}

function collect(code: Code, words: string, read: (bytes: Buffer, at: number) => string | undefined): string[] {
  const found = new Set<string | undefined>();
  someHit(code, words, (bytes, at) => !found.add(read(bytes, at)));
  return [...found].filter((each) => each !== undefined);
}

/** Whether `test` holds at a place where the words stand. It sees at least REACH bytes on either side, if there are any. */
function someHit(code: Code, words: string, test: (bytes: Buffer, at: number) => boolean): boolean {
  const needle = encodeName(words);
  let hits = 0;
  let isFound = false;
  const isOver = (bytes: Buffer, from: number, to: number) => {
    for (let at = bytes.indexOf(needle, from); at >= 0 && at < to; at = bytes.indexOf(needle, at + 1)) {
      isFound = test(bytes, at);
      if (isFound || ++hits > MAX_HITS) return true;
    }
    return false;
  };
  const isOverIn = ({ offset: start, size }: Range) =>
    somePiece(code.node, { overlap: 2 * REACH + needle.length, start, end: start + size }, ({ bytes, offset, fresh }) =>
      isOver(bytes, offset === start ? 0 : REACH, fresh + REACH),
    );
  rangesOf(code).some(isOverIn);
  return isFound;
}

function rangesOf({ node, elf }: Code): readonly Range[] {
  return elf ? constantsOf(elf.segments) : [{ offset: 0, size: node.size }];
}
