import { BundleError } from '../core/error.js';
import { withBytes } from '../root/read.js';
import type { Located } from '../root/resolve.js';
import type { Content, FileNode } from '../root/root.js';
import { parseArmVariant } from './arm.js';
import { type Dynamic, openDynamic } from './dynamic.js';
import { type Elf, parseElf } from './elf.js';
import { parseHardening } from './hardening.js';
import { hasElfMagic } from './headers.js';
import { parseImports } from './imports.js';
import { machineOf, type Platform } from './machines.js';
import { parseNotes } from './notes.js';
import { ElfReader, PAGE_SIZE } from './reader.js';
import { parseIndirectFunctions, parsePayload } from './sections.js';
import { parseVersionDefinitions, parseVersionNeeds } from './versions.js';

// The facts of a file in a root. Each kind is read when it is first asked for, and once.

export interface ElfFile extends Located<FileNode> {
  readonly elf: Elf;
}

const parsed = new WeakMap<Content, Elf | undefined>();

/** Undefined if the file does not claim to be ELF; an error if it does and is damaged. */
export function elfOf({ path, node }: Located<FileNode>): Elf | undefined {
  if (!parsed.has(node.content)) {
    parsed.set(
      node.content,
      withBytes(node, (bytes) => {
        const head = bytes.read(0, PAGE_SIZE);
        return hasElfMagic(head) ? parseElf(bytes, path, head) : undefined;
      }),
    );
  }
  return parsed.get(node.content);
}

/** For a file that was only swept up: if it is damaged, it counts as a plain file. */
export function soundElfOf(file: Located<FileNode>): Elf | undefined {
  try {
    return elfOf(file);
  } catch (error) {
    if (error instanceof BundleError && error.code === 'BAD_ELF') return undefined;
    throw error;
  }
}

export const importsOf = fact(parseImports);
export const notesOf = fact((elf, { reader }) => parseNotes(reader, elf.segments));
export const hardeningOf = fact((elf, { reader }) => parseHardening(elf, reader));
export const hasPayload = fact((elf, { reader }) => parsePayload(elf, reader));
export const hasIndirectFunctions = fact((elf, { reader }) => parseIndirectFunctions(elf, reader));
export const versionNeedsOf = fact((_, dynamic) => parseVersionNeeds(dynamic));
export const versionDefinitionsOf = fact((_, dynamic) => parseVersionDefinitions(dynamic));

const armVariantOf = fact((elf, { reader }) => parseArmVariant(elf, reader));

/** The oldest platform that runs the file. */
export function platformOfElf(file: ElfFile): Platform {
  const { platform } = machineOf(file.elf.abi);
  return platform.architecture === 'arm' ? { ...platform, variant: armVariantOf(file) ?? platform.variant } : platform;
}

function fact<T>(parse: (elf: Elf, dynamic: Dynamic) => T): (file: ElfFile) => T {
  const known = new WeakMap<Elf, T>();
  return ({ path, node, elf }) => {
    const value =
      known.get(elf) ??
      withBytes(node, (bytes) =>
        parse(elf, openDynamic(new ElfReader(bytes, elf.abi, path), elf.segments, elf.dynamic)),
      );
    known.set(elf, value);
    return value;
  };
}
