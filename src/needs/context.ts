import { BundleError } from '../core/error.js';
import { importsOf } from '../elf/facts.js';
import type { Database } from '../packages/database.js';
import type { BundledObject, Plan, Reason } from '../plan/plan.js';
import { nameOf } from '../root/paths.js';
import type { RuleName, Switches } from './switches.js';

export interface NeedsSettings {
  readonly switches: Switches;
  /** As the user named them. */
  readonly nssModules?: readonly string[];
  /** The image's environment, `NAME=value`; the last one counts. */
  readonly env?: readonly string[];
  /** Who the image runs as: `NAME`, `UID`, or either with `:GROUP`. */
  readonly user?: string;
  /** Further lines for passwd and group. */
  readonly users?: readonly string[];
  readonly groups?: readonly string[];
  /** The busybox on this machine to use for a shell. */
  readonly busybox?: string;
  /** The source is an image, whose accounts and NSS set-up are the program's own and not a builder's. */
  readonly keepAccounts?: boolean;
}

/** What every rule works with. */
export interface Context extends NeedsSettings {
  readonly plan: Plan;
  readonly database: Database;
}

/** Adds what some newly bundled objects call for. It runs at least once, and may be given the same evidence again. */
export type Rule = (context: Context, objects: readonly BundledObject[]) => void | Promise<void>;

/** The parts of glibc and musl. They import one another's every function, which says nothing about the program. */
const LIBC = /^(ld-|ld64\.so|ld\.so|lib(c|m|dl|rt|util|anl|nsl|pthread|resolv|nss_\w+)[.-](so|musl|\d))/;

export function isLibc({ path }: BundledObject): boolean {
  return LIBC.test(nameOf(path));
}

/** The name that an object is known by: `libssl.so.3`, `python3.11`. */
export function sonameOf({ elf, path }: BundledObject): string {
  return elf.soname ?? nameOf(path);
}

/** Why a rule applies: the first object that `evidenceIn` finds something in, or else that the user asked for it. */
export function findReason(
  context: Context,
  rule: RuleName,
  objects: readonly BundledObject[],
  evidenceIn: (object: BundledObject) => string | undefined,
): Reason | undefined {
  for (const object of objects) {
    const detail = isLibc(object) ? undefined : evidenceIn(object);
    if (detail !== undefined) return { rule, detail, by: object.path };
  }
  return askedFor(context, rule);
}

export function askedFor({ switches }: Context, rule: RuleName): Reason | undefined {
  return switches[rule] === 'on' ? { rule, detail: '--with' } : undefined;
}

/** The first of libc's `symbols` that the object imports. A damaged symbol table is no evidence, and the loader may not mind it. */
export function importedBy(object: BundledObject, symbols: readonly string[]): string | undefined {
  try {
    const imports = importsOf(object);
    return symbols.find((symbol) => imports.has(symbol));
  } catch (error) {
    if (error instanceof BundleError && error.code === 'BAD_ELF') return undefined;
    throw error;
  }
}

/** The image's environment variables that have a value. */
export function variablesOf({ env = [] }: Context): Map<string, string> {
  const all = new Map(env.map((each) => [each.split('=', 1).join(), each.replace(/^[^=]*=?/, '')]));
  return new Map([...all].filter(([, value]) => value !== ''));
}
