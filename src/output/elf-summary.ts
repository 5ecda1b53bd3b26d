import { hardeningOf, versionNeedsOf } from '../elf/facts.js';
import type { Hardening } from '../elf/hardening.js';
import { machineOf } from '../elf/machines.js';
import { newestGlibc } from '../elf/versions.js';
import type { BundledObject } from '../plan/plan.js';

/** How a program is linked and hardened. For a script, this describes its interpreter. */
export interface ElfSummary extends Hardening {
  readonly path: string;
  /** As `uname -m` names it. */
  readonly machine: string;
  readonly bits: 32 | 64;
  readonly littleEndian: boolean;
  readonly interpreter: string | null;
  readonly needed: readonly string[];
  readonly soname: string | null;
  readonly rpath: string | null;
  readonly runpath: string | null;
  readonly libc: 'glibc' | 'musl' | null;
  /** The newest glibc whose symbols the program itself asks for: it runs on that one and on later ones. */
  readonly glibcVersion: string | null;
}

export const REQUIREMENTS = ['static', 'pie', 'relro', 'nx', 'stripped'] as const;
export type Requirement = (typeof REQUIREMENTS)[number];

export function summarise(object: BundledObject): ElfSummary {
  const { path, elf, map } = object;
  return {
    path,
    machine: machineOf(elf.abi).name,
    bits: elf.abi.bits,
    littleEndian: elf.abi.littleEndian,
    interpreter: elf.interpreter ?? null,
    needed: elf.dependencies.filter(({ kind }) => kind === 'needed').map(({ name }) => name),
    soname: elf.soname ?? null,
    rpath: elf.rpath ?? null,
    runpath: elf.runpath ?? null,
    libc: map.loader?.libc ?? null,
    glibcVersion: newestGlibc([versionNeedsOf(object)]) ?? null,
    ...hardeningOf(object),
  };
}

/** Partial RELRO counts as RELRO. */
export function unmetBy(summary: ElfSummary, required: readonly string[]): Requirement[] {
  return REQUIREMENTS.filter((name) => required.includes(name) && (!summary[name] || summary[name] === 'none'));
}
