import type { Elf } from './elf.js';
import type { ElfReader } from './reader.js';
import { readSections } from './sections.js';

export interface Hardening {
  readonly static: boolean;
  readonly pie: boolean;
  readonly relro: 'none' | 'partial' | 'full';
  /** The stack cannot be executed. */
  readonly nx: boolean;
  readonly stripped: boolean;
}

const SHT_SYMTAB = 2;

export function parseHardening(elf: Elf, reader: ElfReader): Hardening {
  const stack = elf.segments.find(({ type }) => type === 'gnu_stack');
  const relro = elf.segments.some(({ type }) => type === 'gnu_relro');
  return {
    static: elf.interpreter === undefined && elf.dependencies.length === 0,
    pie: elf.type === 'shared',
    relro: relro ? (elf.bindNow ? 'full' : 'partial') : 'none',
    nx: stack !== undefined && !stack.executable,
    stripped: !readSections(elf, reader).some(({ type }) => type === SHT_SYMTAB),
  };
}
