import { existsSync } from 'node:fs';
import { type HostPath, parentOf } from '../root/paths.js';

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

/** Node's search for a package takes longer than loading this one, so it is left for where npm's usual place is empty. */
function load(libc: string): Xattr | undefined {
  const platform = `linux-${process.arch}-${libc}`;
  const name = `@napi-rs/xattr-${platform}`;
  try {
    const usual = `${parentOf(import.meta.filename as HostPath)}/../node_modules/${name}/xattr.${platform}.node`;
    if (!existsSync(usual)) return process.getBuiltinModule('node:module').createRequire(import.meta.filename)(name);
    const addon = { exports: {} as Xattr };
    process.dlopen(addon, usual);
    return addon.exports;
  } catch {
    return undefined;
  }
}
