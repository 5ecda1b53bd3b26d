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
/** The owners of the files that our rules add to nearly every image. */
const COMMON = ['base-files', 'libc6', 'netbase', 'ncurses-base', 'coreutils'];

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
    const open = paths.filter((path) => this.#isOpen(path) && !UNMANAGED.some((folder) => isWithin(path, folder)));
    for (const path of open) if (!this.knownOwnerOf(path)) this.likelyOwnerOf(path);
    // What is in /etc is often generated, and asking about it is cheap only if nothing else is asked with it.
    this.#search(open.filter((path) => !isWithin(path, '/etc')));
    this.#search(open);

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

  #isOpen(path: ImagePath): boolean {
    return !this.#unowned.has(path) && !this.knownOwnerOf(path);
  }

  #search(paths: readonly ImagePath[]): void {
    let open = paths.filter((path) => this.#isOpen(path));
    let fragments = this.#fragmentsOf(open);
    for (const pkg of open.length > 0 ? this.#likeliestFirst(open) : []) {
      if (this.#opened.has(pkg) || pkg.mayList?.(fragments) === false) continue;
      this.#open(pkg);
      open = open.filter((path) => this.#isOpen(path));
      if (open.length === 0) break;
      fragments = this.#fragmentsOf(open);
    }
    for (const path of open) this.#unowned.add(path);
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

  /** Packages named like the files come first. After any that is opened come its dependencies, which own its libraries. */
  *#likeliestFirst(paths: readonly ImagePath[]): Generator<Package> {
    const offered = new Set<Package>();
    const unseen = (packages: readonly Package[]) => packages.filter((pkg) => !offered.has(pkg) && offered.add(pkg));
    const stems = [...new Set(paths.flatMap((path) => /^(lib)?[a-z]{3}/.exec(nameOf(path).toLowerCase())?.[0] ?? []))];
    const rounds = [
      () => COMMON.flatMap((name) => this.named(name)),
      () => (stems.length > FEW ? [] : this.packages.filter(({ name }) => stems.some((stem) => name.startsWith(stem)))),
      () => {
        const sources = new Set([...this.#opened].map(({ source }) => source));
        const siblings = this.packages.filter(({ source }) => sources.has(source));
        const theirs = siblings.flatMap(({ depends }) => depends.flat()).flatMap((name) => this.named(name));
        return [...siblings, ...this.packages.filter(({ essential }) => essential), ...theirs];
      },
      () => this.packages,
    ];
    let followed = 0;
    for (const round of rounds) {
      for (const candidate of round()) {
        yield* unseen([candidate]);
        while (followed < this.#opened.size) {
          const fresh = [...this.#opened].slice(followed);
          followed += fresh.length;
          for (const pkg of fresh) yield* unseen(pkg.depends.flat().flatMap((name) => this.named(name)));
        }
      }
    }
  }

  /** Text that the list of any owner of these paths must have in it. */
  #fragmentsOf(paths: readonly ImagePath[]): string[] {
    const fragment = (path: ImagePath) => {
      if (isWithin(path, '/etc')) return path;
      return paths.length <= FEW || /-linux-\w+$|\/lib(64)?$|\/s?bin$/.test(parentOf(path))
        ? `/${nameOf(path)}`
        : `/${nameOf(parentOf(path))}/`.replace('//', '/');
    };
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
