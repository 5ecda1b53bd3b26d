import { decodeName, encodeName } from '../../core/names.js';
import { DT } from '../../elf/dynamic.js';
import type { Elf } from '../../elf/elf.js';
import type { ElfFile } from '../../elf/facts.js';
import { constantsOf } from '../../elf/headers.js';
import { readHead, somePiece } from '../../root/read.js';
import { listFolder, resolve, resolveFile } from '../../root/resolve.js';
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

const MAX_SCRIPT = 1024 * 1024;
const SLASH = 0x2f;
/** How far a match is followed. */
const REACH = 256;
const MAX_NAME = 80;

/** The first word of a string, or the last name of a path, with the byte before it. */
const WORD = /[\0/][\w.+-]{2,80}(?=[\0 ])/g;
/** Making an index takes about as long as this many searches. */
const SEARCHES_BEFORE_INDEX = 12;

const indexes = new WeakMap<Content, { searches: number; words?: ReadonlySet<string> }>();
const paths = new WeakMap<Content, Map<string, string[]>>();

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
  return (
    mayHaveWord(code, name) && someHit(code, `${name}\0`, (bytes, at) => bytes[at - 1] === 0 || bytes[at - 1] === SLASH)
  );
}

/** Whether a string constant begins with these words. */
export function startsString(code: Code, words: string): boolean {
  const first = words.slice(0, Math.max(0, words.indexOf(' ')));
  return mayHaveWord(code, first) && someHit(code, words, (bytes, at) => bytes[at - 1] === 0);
}

/** Code that is asked about many names, as git is about every command of its dependencies, gets an index of its words. */
function mayHaveWord(code: Code, word: string): boolean {
  if (!/^[\w.+-]{2,80}$/.test(word)) return true;
  const index = indexes.get(code.node.content) ?? { searches: 0 };
  indexes.set(code.node.content, index);
  if (index.searches++ === SEARCHES_BEFORE_INDEX) {
    const words = new Set<string>();
    for (const { offset: start, size } of rangesOf(code)) {
      somePiece(code.node, { overlap: REACH, start, end: start + size }, ({ bytes }) => {
        for (const each of bytes.toString('latin1').match(WORD) ?? []) words.add(each.slice(1));
        return false;
      });
    }
    index.words = words;
  }
  return index.words?.has(word) ?? true;
}

/** Whether the words are in the name of a symbol that it imports or exports. This is much faster than listing the imports. */
export function hasInSymbolNames({ node, elf }: ElfFile, words: string): boolean {
  const [table = -1, size = 0] = [DT.STRTAB, DT.STRSZ].map((tag) => elf.dynamic.get(tag));
  const segment = elf.segments.find(
    (each) => each.type === 'load' && table >= each.address && table < each.address + each.size,
  );
  if (!segment) return false;
  const start = segment.offset + table - segment.address;
  return somePiece(node, { overlap: words.length, start, end: start + size }, ({ bytes }) => bytes.includes(words));
}

/** The paths in the code that begin with one of `starts`, each up to the first character that paths rarely have. */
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

/**
 * Like `pathsIn`, for code whose strings may run into one another with no terminator, as Go's and Rust's do. Where a
 * path does not exist, the longest start of it that names something in its folder is taken instead.
 */
export function existingPathsIn(root: Root, code: Code, starts: readonly string[]): string[] {
  const cut = (run: string) => {
    let path = '';
    for (const part of run.split('/').slice(1)) {
      const [name] = listFolder(root, `${path}/`)
        .filter((each) => part.startsWith(each))
        .slice(-1);
      // A file beside one with another ending, such as `app.conf.local`, is no run of two strings.
      if (name === undefined || /^[._-]/.test(part.slice(name.length))) return run;
      path += `/${name}`;
      if (name !== part || resolveFile(root, path)) break;
    }
    return path;
  };
  return [...new Set(pathsIn(code, starts).map((run) => (code.elf && !resolve(root, run) ? cut(run) : run)))];
}

/** The names of libraries in the code. One may have a `%d` or `%s` in it, or end in a dot, where a version goes. */
export function sonamesIn(code: Code): string[] {
  return collect(code, '.so', (bytes, at) => {
    const before = bytes.toString('latin1', Math.max(0, at - MAX_NAME), at);
    const after = bytes.toString('latin1', at, at + MAX_NAME);
    const stem = /(?:^|\0)(lib[\w+.%-]+)$/.exec(before)?.[1];
    const version = /^\.so(\.\d+)*(\.?%[dsu](\.%[dsu])*|\.)?(?=\0)/.exec(after)?.[0];
    return stem && version && stem + version;
  });
}

/** Every match of a global pattern. It reads all the constants as text, which is much slower than the searches above. */
export function matchesIn(code: Code, pattern: RegExp): string[] {
  const found = new Set<string>();
  for (const { offset: start, size } of rangesOf(code)) {
    somePiece(code.node, { overlap: 2 * REACH, start, end: start + size }, ({ bytes, offset, fresh }) => {
      for (const { 0: text, index } of bytes.toString('latin1').matchAll(pattern))
        if ((offset === start || index >= REACH) && index < fresh + REACH) found.add(text);
      return false;
    });
  }
  return [...found];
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
  let isFound = false;
  const isOver = (bytes: Buffer, from: number, to: number) => {
    for (let at = bytes.indexOf(needle, from); at >= 0 && at < to; at = bytes.indexOf(needle, at + 1)) {
      isFound = test(bytes, at);
      if (isFound) return true;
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
