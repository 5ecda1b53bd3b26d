import { decodeName } from '../core/names.js';
import type { Bytes } from '../root/read.js';
import { DT, type DynamicTable, openDynamic, readDynamicEntries } from './dynamic.js';
import { type Headers, readHeaders } from './headers.js';
import { type ElfReader, PAGE_SIZE } from './reader.js';

/** What the kernel and the loader read from a file. Section headers play no part: a program runs without them. */
export interface Elf extends Headers {
  /** PT_INTERP. */
  readonly interpreter: string | undefined;
  /** In the order of the dynamic section, which is the order of loading. */
  readonly dependencies: readonly Dependency[];
  readonly soname: string | undefined;
  readonly rpath: string | undefined;
  readonly runpath: string | undefined;
  /** DF_1_NODEFLIB: the loader's default folders are closed to this file's dependencies. */
  readonly noDefaultFolders: boolean;
  /** DF_1_PIE: a program, though its type says "shared". */
  readonly markedPie: boolean;
  readonly bindNow: boolean;
  /** Packed by UPX, which hides all of the above. */
  readonly packed: boolean;
  readonly dynamic: DynamicTable;
}

export interface Dependency {
  readonly name: string;
  /** The loader goes on without an auxiliary or audit library. */
  readonly kind: 'needed' | 'filter' | 'auxiliary' | 'audit';
}

const KINDS = new Map<number, Dependency['kind']>([
  [DT.NEEDED, 'needed'],
  [DT.FILTER, 'filter'],
  [DT.AUXILIARY, 'auxiliary'],
  [DT.AUDIT, 'audit'],
  [DT.DEPAUDIT, 'audit'],
]);
const DF_BIND_NOW = 0x8;
const DF_1 = { NOW: 0x1, NODEFLIB: 0x800, PIE: 0x0800_0000 };
const PATH_MAX = 4096;

/** `label` names the file in errors. `head` is its first page, for a caller that has read that already. */
export function parseElf(bytes: Bytes, label: string, head = bytes.read(0, PAGE_SIZE)): Elf {
  const { headers, reader } = readHeaders(bytes, label, head);
  const table = new Map<number, number>();
  const named: { kind: Dependency['kind']; index: number }[] = [];
  readDynamicEntries(reader, headers.segments, (tag, value) => {
    const kind = KINDS.get(tag);
    if (kind) named.push({ kind, index: value });
    else table.set(tag, value);
  });
  const dynamic = openDynamic(reader, headers.segments, table);
  const text = (tag: number) => {
    const index = dynamic.value(tag);
    return index === undefined ? undefined : dynamic.string(index);
  };
  const has = (tag: number, flag: number) => ((dynamic.value(tag) ?? 0) & flag) !== 0;

  const dependencies: Dependency[] = [];
  for (const { kind, index } of named) {
    const name = dynamic.string(index);
    if (name.length > PATH_MAX) throw reader.damaged('it names a library with an impossibly long name');
    for (const each of kind === 'audit' ? name.split(':') : [name]) if (each) dependencies.push({ name: each, kind });
  }

  return {
    abi: headers.abi,
    type: headers.type,
    segments: headers.segments,
    sections: headers.sections,
    interpreter: readInterpreter(reader, headers),
    dependencies,
    soname: text(DT.SONAME),
    rpath: text(DT.RPATH),
    runpath: text(DT.RUNPATH),
    noDefaultFolders: has(DT.FLAGS_1, DF_1.NODEFLIB),
    markedPie: has(DT.FLAGS_1, DF_1.PIE),
    bindNow: dynamic.value(DT.BIND_NOW) !== undefined || has(DT.FLAGS, DF_BIND_NOW) || has(DT.FLAGS_1, DF_1.NOW),
    packed: headers.sections.count === 0 && head.subarray(0, 1024).includes('UPX!'),
    dynamic: table,
  };
}

/** Whether the file is meant to be run rather than loaded. libc has an interpreter too, but also a soname. */
export function isProgram(elf: Elf): boolean {
  if (elf.type !== 'shared') return elf.type === 'executable';
  return elf.markedPie || elf.packed || (elf.interpreter !== undefined && elf.soname === undefined);
}

/** Whether the file finds libraries from where it stands. */
export function usesOrigin({ rpath, runpath, dependencies }: Elf): boolean {
  return [rpath, runpath, ...dependencies.map(({ name }) => name)].some((text) => /\$\{?ORIGIN/.test(text ?? ''));
}

function readInterpreter(reader: ElfReader, { segments }: Headers): string | undefined {
  const segment = segments.find(({ type }) => type === 'interp');
  if (!segment || segment.size === 0) return undefined;
  if (segment.size > PATH_MAX) throw reader.damaged("its interpreter's path is impossibly long");
  const path = reader.slice(segment.offset, segment.size, "interpreter's path");
  if (path.indexOf(0) < 1) throw reader.damaged("its interpreter's path is empty or has no end");
  return decodeName(path, 0, path.indexOf(0));
}
