import { notesOf } from '../../elf/facts.js';
import type { BundledObject } from '../../plan/plan.js';
import { type Bytes, somePiece, withBytes } from '../../root/read.js';

// Go and Rust keep a string's length in the code that uses it, and not beside its text. On x86-64 that is a `lea` of its
// address and a `mov` of its length, close together.

const X86_64 = 62;
const [LEA_SIZE, MOV_SIZE, CALL_SIZE] = [7, 5, 5];
const [MOV, PUSH, POP] = [0xb8, 0x6a, 0x58];
/** The registers of System V's arguments by their numbers, each with the next: rdi, rsi, rdx, rcx. */
const NEXT_ARGUMENT = new Map([
  [7, 6],
  [6, 2],
  [2, 1],
]);
const MAX_LENGTH = 255;
/** A call comes within this many bytes of the loading of its first string. */
const CALL_REACH = 48;
/** The start of Go's table of functions, from 1.20 on. */
const GO_TABLE = Buffer.from([0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8]);

export function isGo(object: BundledObject): boolean {
  return object.elf.segments.some(({ type }) => type === 'note') && notesOf(object).some(({ owner }) => owner === 'Go');
}

/** The strings that the code loads with their lengths; with `callees`, only those that it passes to one of these addresses. */
export function literalsIn(object: BundledObject, callees?: ReadonlySet<number>): string[] {
  const { elf, node } = object;
  const isGoCode = isGo(object);
  const loads = elf.abi.machine === X86_64 ? elf.segments.filter(({ type }) => type === 'load') : [];
  const lengths = new Map<number, number>();
  for (const { offset: start, size, address } of loads.filter(({ executable }) => executable)) {
    somePiece(node, { overlap: 2 * CALL_REACH, start, end: start + size }, ({ bytes, offset, fresh }) => {
      const addressOf = (at: number) => address + offset - start + at;
      const isCalled = (from: number) => {
        for (let at = from; at < Math.min(from + CALL_REACH, bytes.length - CALL_SIZE); at++)
          if (bytes[at] === 0xe8 && callees?.has(addressOf(at + CALL_SIZE) + bytes.readInt32LE(at + 1))) return true;
        return false;
      };
      for (let at = 0; at < Math.min(fresh, bytes.length - LEA_SIZE - MOV_SIZE); at++) {
        if (bytes[at] !== 0x48 || bytes[at + 1] !== 0x8d || ((bytes[at + 2] ?? 0) & 0xc7) !== 0x05) continue;
        const length = isGoCode ? lengthAfter(bytes, at) : lengthInNextArgument(bytes, at);
        if (length !== undefined && (!callees || isCalled(at + LEA_SIZE)))
          lengths.set(addressOf(at + LEA_SIZE) + bytes.readInt32LE(at + 3), length);
      }
      return false;
    });
  }
  return withBytes(node, ({ read }) =>
    [...lengths].flatMap(([target, length]) => {
      const segment = loads.find(({ address, size }) => target >= address && target < address + size);
      return segment ? read(segment.offset + target - segment.address, length).toString('latin1') : [];
    }),
  );
}

/** Go sets the length after the address, with at most one other argument between them. */
function lengthAfter(bytes: Buffer, lea: number): number | undefined {
  for (let at = lea + LEA_SIZE; at + MOV_SIZE <= Math.min(bytes.length, lea + 3 * LEA_SIZE); at++)
    if (((bytes[at] ?? 0) & 0xf8) === MOV && bytes.readUInt32LE(at + 1) <= MAX_LENGTH) return bytes[at + 1];
  return undefined;
}

/** LLVM sets the two in either order, and when it optimises for size it has `push` and `pop` in place of the `mov`. */
function lengthInNextArgument(bytes: Buffer, lea: number): number | undefined {
  const register = NEXT_ARGUMENT.get(((bytes[lea + 2] ?? 0) >> 3) & 7);
  if (register === undefined) return undefined;
  const setsLength = (at: number) =>
    (bytes[at] === MOV + register && at + MOV_SIZE <= bytes.length && bytes.readUInt32LE(at + 1) <= MAX_LENGTH) ||
    (bytes[at] === PUSH && bytes[at + 2] === POP + register);
  for (let distance = 0; distance < 2 * LEA_SIZE; distance++) {
    if (setsLength(lea + LEA_SIZE + distance)) return bytes[lea + LEA_SIZE + distance + 1];
    if (setsLength(lea - 3 - distance)) return bytes[lea - 2 - distance];
  }
  return undefined;
}

/** The addresses of a Go program's functions of these names. Its table of them survives stripping. */
export function goFunctions({ elf, node }: BundledObject, names: readonly string[]): Set<number> {
  const found = new Set<number>();
  const text = elf.segments.find(({ type, executable }) => type === 'load' && executable);
  const tables: number[] = [];
  somePiece(node, { overlap: GO_TABLE.length }, ({ bytes, offset }) => {
    for (let at = bytes.indexOf(GO_TABLE); at >= 0; at = bytes.indexOf(GO_TABLE, at + 1)) tables.push(offset + at);
    return false;
  });
  for (const table of text ? tables : []) withBytes(node, (bytes) => readGoTable(bytes, table, names, found));
  return found;
}

function readGoTable({ read, size }: Bytes, table: number, wanted: readonly string[], found: Set<number>): void {
  // After the magic number: the counts of functions and files, the address of the code, and the offsets of five tables.
  const header = read(table, 72);
  if (header.length < 72) return;
  const [count = 0, , code = 0, namesAt = 0, namesEnd = 0, , , listAt = 0] = Array.from({ length: 8 }, (_, index) =>
    Number(header.readBigUInt64LE(8 + index * 8)),
  );
  if (namesAt > namesEnd || table + Math.max(namesEnd, listAt + count * 8) > size) return;
  const names = read(table + namesAt, namesEnd - namesAt);
  const offsets = wanted.map((name) => names.indexOf(`\0${name}\0`) + 1).filter((offset) => offset > 0);
  if (offsets.length === 0) return;
  // Pairs of a function's place in the code and of its record, whose second word is the offset of its name.
  const pairs = read(table + listAt, count * 8 + 8);
  const records = read(table + listAt, count > 0 ? pairs.readUInt32LE(count * 8 - 4) + 8 : 0);
  for (let at = 0; at < count * 8; at += 8) {
    const record = pairs.readUInt32LE(at + 4);
    if (record + 8 <= records.length && offsets.includes(records.readUInt32LE(record + 4)))
      found.add(code + pairs.readUInt32LE(at));
  }
}
