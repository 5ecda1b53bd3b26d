// dist/portable/ holds `bundle` with its own loader, libraries and helpers. A builder mounts it, usually at /elfbundle.
import { childOf, hostPath, isWithin, nameOf } from '../root/paths.js';
import type { Root } from '../root/root.js';

/** What the launcher put aside, so that it would not act on our own Node. */
const SAVED = 'ELFBUNDLE_SAVED_';

/** Started by its launcher, our executable is the loader; where there is no /proc, Node takes it for the program. */
const [, FOLDER] = /^(.*)\/tools\/lib\/(?:ld\.so|bundle)$/s.exec(process.execPath) ?? [];

/** Where its helper programs are, if we run from there. */
export const CARRIED_TOOLS = FOLDER === undefined ? undefined : `${FOLDER}/tools`;

/** A carried helper starts by executing our loader. To one who counts programs, the two are one. */
export function isCarriedLoader(path: string | undefined): boolean {
  return CARRIED_TOOLS !== undefined && path === `${CARRIED_TOOLS}/lib/ld.so`;
}

/** The environment as our caller had it, as `NAME=value`. */
export function callersVariables(): string[] {
  const restored = (name: string) => (CARRIED_TOOLS && name.startsWith(SAVED) ? name.slice(SAVED.length) : name);
  return Object.entries(process.env).map(([name, value]) => `${restored(name)}=${value}`);
}

/**
 * This machine as it would be without the mount, so that no glob, link, rule or trace finds our files. The user may
 * still ask for one, by having its path among those `named`.
 */
export function withoutPortableFolder<R extends Root>(machine: R, named: readonly string[]): R {
  if (FOLDER === undefined) return machine;
  // A folder of another name, such as /usr/local, may hold the user's files too.
  const ours = nameOf(FOLDER) === 'elfbundle' ? [FOLDER] : ['bundle', 'tools', 'licenses'].map((n) => `${FOLDER}/${n}`);
  const isOurs = (path: string) => ours.some((each) => isWithin(path, each));
  if (named.some((path) => isOurs(hostPath(path)))) return machine;
  return {
    ...machine,
    lookup: (path) => (isOurs(path) ? undefined : machine.lookup(path)),
    list: (path) => machine.list(path).filter((name) => !isOurs(childOf(path, name))),
  };
}
