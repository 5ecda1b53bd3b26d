import { closeSync, constants, fstatSync, lstatSync, openSync, readSync, type Stats } from 'node:fs';
import { BundleError, cannot } from '../core/error.js';
import { decodeName, native } from '../core/names.js';
import { formatSize } from '../core/size.js';
import { resolveFile } from './resolve.js';
import type { FileNode, Root, StoredContent } from './root.js';

/** Random access to a file's bytes. A read that passes the end comes back short. */
export interface Bytes {
  readonly size: number;
  read(offset: number, length: number): Buffer;
}

/** Configuration files and package databases are read whole, up to this size. */
const MAX_WHOLE_FILE = 256_000_000;
export const PIECE_SIZE = 64 * 1024;
const CHUNK_SIZE = 1024 * 1024;
/** A file was regular when we looked; if a FIFO or a link has replaced it, neither wait nor follow. */
const READ_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW;

/** Searches use these again: a large job makes thousands, and touching new memory costs more than the reading. */
const idlePieces: Buffer[] = [];

export function bytesOf(buffer: Buffer): Bytes {
  return { size: buffer.length, read: (offset, length) => buffer.subarray(offset, offset + length) };
}

/** Opens the file for as long as `use` runs. */
export function withBytes<T>(file: FileNode, use: (bytes: Bytes) => T): T {
  return withBuffers(file, Buffer.allocUnsafe, use);
}

function withBuffers<T>({ content, size }: FileNode, allocate: (size: number) => Buffer, use: (bytes: Bytes) => T): T {
  if ('bytes' in content) return use(bytesOf(content.bytes));
  const fd = open(content);
  const readAt = (offset: number, length: number) => {
    const wanted = Math.max(0, Math.min(length, size - offset));
    const buffer = allocate(wanted);
    try {
      const got = wanted && readSync(fd, buffer, 0, wanted, offset);
      return got === wanted ? buffer : buffer.subarray(0, got);
    } catch (error) {
      throw cannot(`read ${content.path}`, error);
    }
  };
  try {
    return use({ size, read: readAt });
  } finally {
    closeSync(fd);
  }
}

/** Part of a file. What follows its first `fresh` bytes will come again at the start of the next piece. */
export interface Piece {
  readonly bytes: Buffer;
  readonly offset: number;
  readonly fresh: number;
}

/** Searches a file, or a range of it, until `test` holds. Each piece overwrites the last. */
export function somePiece(
  file: FileNode,
  { overlap, start = 0, end = file.size }: { overlap: number; start?: number; end?: number },
  test: (piece: Piece) => boolean,
): boolean {
  const buffer = idlePieces.pop() ?? Buffer.allocUnsafeSlow(PIECE_SIZE);
  const isFound = withBuffers(
    file,
    (size) => buffer.subarray(0, size),
    ({ read }) => {
      for (let offset = start; offset < end; offset += PIECE_SIZE - overlap) {
        const bytes = read(offset, Math.min(PIECE_SIZE, end - offset));
        const isLast = bytes.length < PIECE_SIZE || offset + bytes.length === end;
        if (test({ bytes, offset, fresh: bytes.length - (isLast ? 0 : overlap) })) return true;
        if (isLast) break;
      }
      return false;
    },
  );
  idlePieces.push(buffer);
  return isFound;
}

export function readHead(file: FileNode, length: number): Buffer {
  return withBytes(file, (bytes) => bytes.read(0, length));
}

export function readWhole(file: FileNode): Buffer {
  assertModest(file);
  return readHead(file, file.size);
}

/** Stray bytes survive as in names. */
export function textOf(file: FileNode): string {
  return decodeName(readWhole(file));
}

/** The text of the file at `spelled`, if there is one. */
export function readText(root: Root, spelled: string): string | undefined {
  const file = resolveFile(root, spelled);
  return file && textOf(file.node);
}

/** Exactly the file's bytes, or an error if it has changed since it was planned. With `reused`, each chunk overwrites the last. */
export function* readChunks({ content, size }: FileNode, reused?: Buffer): Generator<Buffer> {
  if ('bytes' in content) {
    if (size > 0) yield content.bytes;
    return;
  }
  const fd = open(content);
  try {
    for (let offset = 0; offset < size; ) {
      const buffer = reused ?? Buffer.allocUnsafe(Math.min(CHUNK_SIZE, size - offset));
      const bytesRead = readSync(fd, buffer, 0, Math.min(buffer.length, size - offset), offset);
      if (bytesRead === 0) throw changed(content);
      offset += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    if (!isAsPlanned(content, size, fstatSync(fd))) throw changed(content);
  } catch (error) {
    throw cannot(`read ${content.path}`, error);
  } finally {
    closeSync(fd);
  }
}

/** Throws if the file is no longer what was planned, and returns how it stands now. */
export function assertUnchanged(content: StoredContent, size: number): Stats {
  const now = lstatSync(native(content.path), { throwIfNoEntry: false });
  if (!now || !isAsPlanned(content, size, now)) throw changed(content);
  return now;
}

export function haveSameBytes(a: FileNode, b: FileNode): boolean {
  if (a.size !== b.size) return false;
  if ('identity' in a.content && 'identity' in b.content && a.content.identity === b.content.identity) return true;
  return withBytes(a, (left) =>
    withBytes(b, (right) => {
      for (let offset = 0; offset < a.size; offset += CHUNK_SIZE) {
        if (!left.read(offset, CHUNK_SIZE).equals(right.read(offset, CHUNK_SIZE))) return false;
      }
      return true;
    }),
  );
}

/** Throws if a file is too large to be a settings file or a package database. */
export function assertModest({ content, size }: FileNode): void {
  if ('bytes' in content || size <= MAX_WHOLE_FILE) return;
  const limit = formatSize(MAX_WHOLE_FILE);
  throw new BundleError('LIMIT_EXCEEDED', `cannot read ${content.path}: it is larger than ${limit}`);
}

function open({ path }: StoredContent): number {
  try {
    return openSync(native(path), READ_FLAGS);
  } catch (error) {
    throw cannot(`read ${path}`, error);
  }
}

function isAsPlanned(content: StoredContent, size: number, now: Stats): boolean {
  return now.size === size && now.mtimeMs === content.mtimeMs;
}

function changed({ path }: StoredContent): BundleError {
  return new BundleError('SOURCE_CHANGED', `cannot copy ${path}: it changed while it was being read`, {
    hint: 'run again once nothing is writing to it',
  });
}
