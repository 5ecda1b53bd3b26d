import { isDeepStrictEqual } from 'node:util';
import { BundleError } from '../core/error.js';
import { type Elf, isProgram } from '../elf/elf.js';
import { type ElfFile, elfOf, importsOf, versionDefinitionsOf, versionNeedsOf } from '../elf/facts.js';
import type { Segment } from '../elf/headers.js';
import { ElfReader, PAGE_SIZE } from '../elf/reader.js';
import { readSections } from '../elf/sections.js';
import { type Bytes, withBytes } from '../root/read.js';
import type { FileNode } from '../root/root.js';

// strip and UPX lay a file out afresh from what they expect of a linker. Given a file that another tool has edited, they
// can exit with 0 and leave one that the loader refuses or misreads.

const SHT = { NOTE: 7, NOBITS: 8, DYNSYM: 11 };
const CHUNK_SIZE = 1024 * 1024;

/** What would go wrong if `rewritten` were loaded in place of `original`, if anything. */
export function whyUnsound(original: ElfFile, rewritten: FileNode, how: 'stripped' | 'packed'): string | undefined {
  try {
    const elf = elfOf({ path: original.path, node: rewritten });
    if (!elf) return 'it is not an ELF file';
    const file = { path: original.path, node: rewritten, elf };
    // A packed program is only a stub, which does the loader's work itself.
    const isStub = how === 'packed' && isProgram(original.elf);
    return (
      whyUnmappable(elf) ??
      (isStub ? undefined : whyLinkedDifferently(original, file)) ??
      (how === 'stripped' ? whyMappedDifferently(original, file) : undefined)
    );
  } catch (error) {
    if (!(error instanceof BundleError) || error.code !== 'BAD_ELF') throw error;
    return error.message.replace(`cannot read ${original.path}: `, '');
  }
}

function whyUnmappable({ segments }: Elf): string | undefined {
  const loads = loadsOf(segments);
  if (loads.length === 0) return 'it has nothing to load';
  if (loads.some(({ address, offset }) => (address - offset) % PAGE_SIZE !== 0)) {
    return 'a segment is not aligned to a page';
  }
  // The loader finds this table by its address, and we read it by its offset.
  const dynamic = segments.findLast(({ type, size }) => type === 'dynamic' && size > 0);
  const isAstray = dynamic && offsetIn(loads, dynamic.address, 1) !== dynamic.offset;
  return isAstray ? 'its dynamic section is not where the loader looks' : undefined;
}

function whyLinkedDifferently(before: ElfFile, after: ElfFile): string | undefined {
  const facts: Record<string, (file: ElfFile) => unknown> = {
    'its interpreter': ({ elf }) => elf.interpreter,
    'its name': ({ elf }) => elf.soname,
    'the libraries that it needs': ({ elf }) => [elf.dependencies, elf.rpath, elf.runpath],
    'its symbols': (file) => [importsOf(file), versionNeedsOf(file), versionDefinitionsOf(file)],
  };
  const changed = Object.entries(facts).find(([, factOf]) => !isDeepStrictEqual(factOf(before), factOf(after)));
  return changed && `${changed[0]} would change`;
}

/** Each loaded section must be at its old address with its old bytes. What lies between sections is only padding. */
function whyMappedDifferently(before: ElfFile, after: ElfFile): string | undefined {
  const [oldLoads, newLoads] = [loadsOf(before.elf.segments), loadsOf(after.elf.segments)];
  const isSame = withBytes(before.node, (left) =>
    withBytes(after.node, (right) =>
      readSections(before.elf, new ElfReader(left, before.elf.abi, before.path)).every(({ type, offset, size }) => {
        const load = oldLoads.find((each) => offset >= each.offset && offset + size <= each.offset + each.size);
        if (!load || size === 0 || type === SHT.NOBITS || type === SHT.NOTE) return true;
        const moved = offsetIn(newLoads, load.address + offset - load.offset, size);
        // A symbol holds the number of its section, and sections are numbered afresh.
        return moved !== undefined && (type === SHT.DYNSYM || isSameRange(left, offset, right, moved, size));
      }),
    ),
  );
  return isSame ? undefined : 'its code or data would move or change';
}

function loadsOf(segments: readonly Segment[]): Segment[] {
  return segments.filter(({ type }) => type === 'load');
}

/** Where in the file the bytes at an address come from. A later segment is mapped over an earlier one. */
function offsetIn(loads: readonly Segment[], address: number, size: number): number | undefined {
  const load = loads.findLast((each) => address >= each.address && address + size <= each.address + each.size);
  return load && load.offset + address - load.address;
}

function isSameRange(left: Bytes, leftStart: number, right: Bytes, rightStart: number, size: number): boolean {
  for (let done = 0; done < size; done += CHUNK_SIZE) {
    const length = Math.min(CHUNK_SIZE, size - done);
    if (!left.read(leftStart + done, length).equals(right.read(rightStart + done, length))) return false;
  }
  return true;
}
