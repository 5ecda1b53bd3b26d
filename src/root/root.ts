import type { Capabilities } from './capabilities.js';
import type { HostPath, ImagePath } from './paths.js';

/** A read-only view of a file system: a folder on this machine, an unpacked image, or the plan itself. */
export interface Root<N extends Node = Node> {
  /** What stands at `path`, whose parents must all be real folders. To follow links, use `resolve`. */
  lookup(path: ImagePath): N | undefined;
  /** The sorted names in a real folder; none if it is absent. */
  list(path: ImagePath): readonly string[];
  /** Where the root is on this machine, unless it exists only in memory. */
  readonly folder?: HostPath;
  /** For a root that changes: a number that goes up whenever a folder or a link is replaced or removed. */
  readonly revision?: number;
}

export type Node = FileNode | DirectoryNode | LinkNode | SpecialNode;

export interface Metadata {
  /** Permission bits, with setuid, setgid and sticky. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  /** Seconds since 1970. */
  readonly mtime: number;
}

/** The setuid and setgid bits. */
export const SET_ID = 0o6000;

export interface FileNode extends Metadata {
  readonly type: 'file';
  readonly size: number;
  readonly content: Content;
  readonly capabilities?: Capabilities;
}

export interface DirectoryNode extends Metadata {
  readonly type: 'directory';
}

export interface LinkNode extends Metadata {
  readonly type: 'symlink';
  readonly target: string;
}

/** Never read and never bundled. */
interface SpecialNode extends Metadata {
  readonly type: 'special';
  readonly kind: 'FIFO' | 'socket' | 'device';
}

export type Content = { readonly bytes: Buffer } | StoredContent;

export interface StoredContent {
  readonly path: HostPath;
  /** Device and inode: equal for hard links. */
  readonly identity: string;
  /** The stored file's own time when we first saw it, to notice a change. */
  readonly mtimeMs: number;
}

/** What we make up belongs to root and has no time. */
const MADE_UP = { uid: 0, gid: 0, mtime: 0 };

export function newFile(data: Buffer | string, metadata?: Partial<Metadata>): FileNode {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  return { type: 'file', mode: 0o644, ...MADE_UP, ...metadata, size: bytes.length, content: { bytes } };
}

export function newDirectory(metadata?: Partial<Metadata>): DirectoryNode {
  return { type: 'directory', mode: 0o755, ...MADE_UP, ...metadata };
}

export function newLink(target: string): LinkNode {
  return { type: 'symlink', mode: 0o777, ...MADE_UP, target };
}

/** `{ ...node, ...fields }`, for code that runs for every file: V8 gives each result of that a hidden class of its own. */
export function extended<N extends Node, F extends object>(node: N, fields: F): N & F {
  return Object.assign({}, node, fields);
}

/** Files with the same key are one file under several names, and are stored once. */
export function hardLinkKey({ content, mode, uid, gid }: FileNode): string | undefined {
  return 'identity' in content ? `${content.identity} ${mode} ${uid} ${gid}` : undefined;
}

/** `a folder`, `a FIFO`: for messages. */
export function describeNode(node: Node): string {
  if (node.type === 'special') return `a ${node.kind}`;
  if (node.type === 'symlink') return `a link to ${node.target}`;
  return node.type === 'file' ? 'a file' : 'a folder';
}
