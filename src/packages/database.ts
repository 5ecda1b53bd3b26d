import { type ImagePath, isWithin, nameOf, parentOf } from '../root/paths.js';
import { resolveFolder } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { readApk } from './apk.js';
import { readDpkg } from './dpkg/read.js';
import type { Choice, Package } from './package.js';
import { readRpm } from './rpm/read.js';

/** A package, and how it spells a file of its own. */
export interface Ownership {
  readonly pkg: Package;
  readonly listed: string;
}

/** Folders that are links on a system with a merged /usr. A database records one spelling, and not always the real one. */
const MERGED = ['/bin', '/sbin', '/lib', '/lib32', '/lib64', '/libx32', '/usr/sbin', '/usr/lib64'];
/** No package installs here. */
const UNMANAGED = ['/tmp', '/var/tmp', '/home', '/run', '/mnt'];
/** Up to this many files are searched for by name, and more by their folders. */
const FEW = 8;

const known = new WeakMap<Root, Database>();

/** A root's database is read once, however many stages ask for it. */
export function databaseOf(root: Root): Database {
  const database = known.get(root) ?? new Database(root, [...readDpkg(root), ...readApk(root), ...readRpm(root)]);
  known.set(root, database);
  return database;
}

/** Everything that is installed in a root, whichever package manager put it there. */
export class Database {
  readonly #byName = new Map<string, Package[]>();
  #byProvided: Map<string, Package[]> | undefined;
  readonly #aliases: (readonly [real: string, alias: string])[];
  /** The packages whose file lists have been read, and what was in them. */
  readonly #opened = new Set<Package>();
  readonly #owners = new Map<string, Package>();
  readonly #unowned = new Set<ImagePath>();

  constructor(
    root: Root,
    readonly packages: readonly Package[],
  ) {
    for (const pkg of packages) append(this.#byName, pkg.name, pkg);
    this.#aliases = MERGED.map((alias) => [resolveFolder(root, alias) ?? alias, alias] as const).filter(
      ([real, alias]) => real !== alias,
    );
  }

  /** One for each architecture that is installed. */
  named(name: string): readonly Package[] {
    return this.#byName.get(name) ?? [];
  }

  /** The packages called `name`, or else those that provide it. */
  providing(name: string): readonly Package[] {
    if (this.#byName.has(name)) return this.named(name);
    if (!this.#byProvided) {
      this.#byProvided = new Map();
      for (const pkg of this.packages) for (const each of pkg.provides) append(this.#byProvided, each, pkg);
    }
    return this.#byProvided.get(name) ?? [];
  }

  /** For each of a package's dependencies, the first installed package that satisfies it. */
  satisfying(choices: readonly Choice[], { architecture }: Package): Package[] {
    const chosen = choices.flatMap((choice) => {
      const candidates = choice.map((name) => this.providing(name)).find((found) => found.length > 0) ?? [];
      return (
        candidates.find((each) => each.architecture === architecture && each.name === candidates[0]?.name) ??
        candidates[0] ??
        []
      );
    });
    return [...new Set(chosen)];
  }

  /** Who owns each of these real paths. Reading every file list is slow, so the likely ones are read first. */
  ownersOf(paths: readonly ImagePath[]): Map<ImagePath, Ownership> {
    const isOpen = (path: ImagePath) => !this.#unowned.has(path) && !this.knownOwnerOf(path);
    let open = paths.filter((path) => !UNMANAGED.some((folder) => isWithin(path, folder)) && isOpen(path));
    for (const path of open) if (!this.knownOwnerOf(path)) this.likelyOwnerOf(path);
    open = open.filter(isOpen);

    let fragments = this.#fragmentsOf(open);
    for (const pkg of open.length > 0 ? this.#likeliestFirst() : []) {
      if (this.#opened.has(pkg) || pkg.mayList?.(fragments) === false) continue;
      this.#open(pkg);
      open = open.filter(isOpen);
      if (open.length === 0) break;
      fragments = this.#fragmentsOf(open);
    }
    for (const path of open) this.#unowned.add(path);

    return new Map(
      paths.flatMap((path) => {
        const owner = this.knownOwnerOf(path);
        return owner ? [[path, owner] as const] : [];
      }),
    );
  }

  ownerOf(path: ImagePath): Package | undefined {
    return this.ownersOf([path]).get(path)?.pkg;
  }

  /** The owner, if it is named after the file or its folder. */
  likelyOwnerOf(path: ImagePath): Package | undefined {
    const name = nameOf(path).toLowerCase().replaceAll('_', '-');
    const [, stem, major = ''] = /^(.+)\.so(?:\.(\d+))?/.exec(name) ?? [];
    const guesses = stem ? [stem + major, `${stem}-${major}`, stem] : [name, nameOf(parentOf(path))];
    for (const pkg of guesses.flatMap((guess) => this.named(guess))) this.#open(pkg);
    return this.knownOwnerOf(path)?.pkg;
  }

  /** The owner, if it is among the packages that have been looked into. */
  knownOwnerOf(path: ImagePath): Ownership | undefined {
    for (const listed of this.#spellingsOf(path)) {
      const pkg = this.#owners.get(listed);
      if (pkg) return { pkg, listed };
    }
    return undefined;
  }

  /** A package's files, with the real spelling of a merged /usr. */
  filesOf(pkg: Package): ImagePath[] {
    this.#open(pkg);
    return pkg.files().map((path) => {
      const [real, alias] = this.#aliases.find(([, alias]) => isWithin(path, alias)) ?? ['', ''];
      return (real + path.slice(alias.length)) as ImagePath;
    });
  }

  #open(pkg: Package): void {
    if (this.#opened.has(pkg)) return;
    this.#opened.add(pkg);
    for (const path of pkg.files()) {
      // Several architectures of one package share some files. The answer must not depend on who was asked first.
      const rival = this.#owners.get(path);
      if (!rival || rival.name > pkg.name) this.#owners.set(path, pkg);
    }
  }

  /** A library's owner is nearly always a dependency of a package that is already known. Iterating sees new ones too. */
  *#likeliestFirst(): Generator<Package> {
    const offered = new Set<Package>();
    const unseen = (packages: readonly Package[]) => packages.filter((pkg) => !offered.has(pkg) && offered.add(pkg));
    yield* unseen(['base-files', 'coreutils'].flatMap((name) => this.named(name)));
    for (const pkg of this.#opened) yield* unseen(pkg.depends.flat().flatMap((name) => this.named(name)));
    yield* unseen(this.packages.filter(({ essential }) => essential));
    yield* unseen(this.packages);
  }

  /** Text that the list of any owner of these paths must have in it. */
  #fragmentsOf(paths: readonly ImagePath[]): string[] {
    const fragment = (path: ImagePath) =>
      paths.length <= FEW ? `/${nameOf(path)}` : `/${nameOf(parentOf(path))}/`.replace('//', '/');
    return [...new Set(paths.map(fragment))];
  }

  #spellingsOf(path: string): string[] {
    const others = this.#aliases.filter(([real]) => isWithin(path, real));
    return [path, ...others.map(([real, alias]) => alias + path.slice(real.length))];
  }
}

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}
