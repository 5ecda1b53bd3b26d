import { createRequire } from 'node:module';

/** Extended attributes, which Node itself cannot reach. Paths must be text, and a link is not followed. */
interface Xattr {
  /** Null if the file has no such attribute, or cannot be asked. */
  getAttributeSync(path: string, name: string): Buffer | null;
  setAttributeSync(path: string, name: string, value: Buffer): void;
}

let loaded: Xattr | null | undefined;

/** The optional add-on. The single executable has none, and neither have CPUs other than x86-64 and arm64. */
export function xattr(): Xattr | undefined {
  if (loaded === undefined) loaded = load('gnu') ?? load('musl') ?? null;
  return loaded ?? undefined;
}

function load(libc: string): Xattr | undefined {
  try {
    return createRequire(import.meta.filename)(`@napi-rs/xattr-linux-${process.arch}-${libc}`);
  } catch {
    return undefined;
  }
}
