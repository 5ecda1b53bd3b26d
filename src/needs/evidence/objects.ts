import { BundleError } from '../../core/error.js';
import { importsOf } from '../../elf/facts.js';
import { search } from '../../loader/search.js';
import type { Found } from '../../loader/types.js';
import type { BundledObject } from '../../plan/plan.js';
import { nameOf } from '../../root/paths.js';
import type { Context, Grounds } from '../rule.js';
import type { SwitchName } from '../switches.js';

// What ELF files import and link to.

/** The parts of glibc and musl. They import one another's every function, which says nothing about the program. */
const LIBC = /^(ld-|ld64\.so|ld\.so|lib(c|m|dl|rt|util|anl|nsl|pthread|resolv|nss_\w+)[.-](so|musl|\d))/;

export function isPartOfLibc({ path }: BundledObject): boolean {
  return LIBC.test(nameOf(path));
}

/** The name that an object is known by: `libssl.so.3`, `jq`. */
export function sonameOf({ elf, path }: BundledObject): string {
  return elf.soname ?? nameOf(path);
}

/** The bundled libraries that an object links to, libc aside. */
export function librariesOf({ objects }: Context, { loaded }: BundledObject): BundledObject[] {
  return loaded.needs.flatMap(({ object }) => objects.get(object.path) ?? []).filter((each) => !isPartOfLibc(each));
}

/** What `dlopen(name)` would find when `caller` calls it. */
export function findLibrary({ map, loaded }: BundledObject, name: string): Found | undefined {
  return map.loader && search(map.loader, map.environment, name, loaded).hits.at(-1)?.found;
}

/** The first of `symbols` that the object imports. A damaged symbol table is no evidence, and the loader may not mind it. */
export function firstImport(object: BundledObject, symbols: readonly string[]): string | undefined {
  try {
    const imports = importsOf(object);
    return symbols.find((symbol) => imports.has(symbol));
  } catch (error) {
    if (error instanceof BundleError && error.code === 'BAD_ELF') return undefined;
    throw error;
  }
}

/** The first object, libc aside, in which `evidenceIn` finds something. */
export function findGrounds(
  objects: readonly BundledObject[],
  evidenceIn: (object: BundledObject) => string | undefined,
): Grounds | undefined {
  for (const object of objects) {
    const evidence = isPartOfLibc(object) ? undefined : evidenceIn(object);
    if (evidence !== undefined) return { confidence: 'declared', evidence, by: object.path };
  }
  return undefined;
}

export function askedFor({ switches }: Context, name: SwitchName): Grounds | undefined {
  return switches[name] === 'on' ? { confidence: 'declared', evidence: '--with' } : undefined;
}

/** Whether a trace stands for what an object loads and reads. In a slimmed image, only for one that it saw loaded. */
export function isShownByTrace({ traced, keepAccounts }: Context, { path, role }: BundledObject): boolean {
  return (
    traced !== undefined && (!keepAccounts || role === 'loader' || traced.read.has(path) || traced.executed.has(path))
  );
}
