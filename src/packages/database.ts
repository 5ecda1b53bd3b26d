import { type ImagePath, isWithin, nameOf, parentOf } from '../root/paths.js';
import { resolveFolder } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { readApk } from './apk.js';
import { Catalog } from './catalog.js';
import { readChisel } from './dpkg/chisel.js';
import { packagesCut, readStatusD } from './dpkg/read.js';
import { StatusFile } from './dpkg/status.js';
import type { Package } from './package.js';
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
/** Where a distribution's packages put their files. Elsewhere, in a large database, only likely owners are asked. */
const DISTRIBUTED = /^\/(usr\/(?!local\/)|s?bin\/|lib|opt\/|var\/|boot\/|srv\/)/;
/** With more packages than this, reading every file list takes longer than the rest of a run. */
const LARGE = 250;
/** Up to this many files are searched for by name, and more by their folders. */
const FEW = 8;
/** The owners of the files that our rules add to nearly every image. */
const COMMON = ['base-files', 'libc6', 'netbase', 'ncurses-base', 'zlib1g', 'coreutils'];
const COMMON_IN_ETC = ['base-files', 'netbase'];

const known = new WeakMap<Root, Database>();

/** A root's database is read once, however many stages ask for it. */
export function databaseOf(root: Root): Database {
  const database = known.get(root) ?? readDatabase(root);
  known.set(root, database);
  return database;
}

function readDatabase(root: Root): Database {
  const cuts = readChisel(root);
  const [status, records] = [new StatusFile(root, cuts), readStatusD(root, cuts)];
  const isKnown = (name: string) => status.named(name).length > 0 || records.some((pkg) => pkg.name === name);
  return new Database(
    root,
    [...records, ...packagesCut(root, cuts, isKnown), ...readApk(root), ...readRpm(root)],
    status,
  );
}

/** A root's packages, and who owns which file. */
export class Database extends Catalog {
  readonly #aliases: (readonly [real: string, alias: string])[];
  /** The packages whose file lists have been read, and what was in them. */
  readonly #opened = new Map<Package, readonly ImagePath[]>();
  readonly #owners = new Map<ImagePath, Package>();
  /** How its owner spells a path, where that is not the real way. */
  readonly #listed = new Map<ImagePath, string>();
  readonly #unowned = new Set<ImagePath>();

  constructor(root: Root, others: readonly Package[] = [], status?: StatusFile) {
    super(others, status);
    this.#aliases = MERGED.map((alias) => [resolveFolder(root, alias) ?? alias, alias] as const).filter(
      ([real, alias]) => real !== alias,
    );
  }

  /** Who owns each of these real paths. Reading every file list is slow, so the likely ones are read first. */
  ownersOf(paths: readonly ImagePath[]): Map<ImagePath, Ownership> {
    const open = paths.filter((path) => this.#isOpen(path) && !UNMANAGED.some((folder) => isWithin(path, folder)));
    for (const path of open) if (!this.knownOwnerOf(path)) this.likelyOwnerOf(path);
    const isLarge = open.length > 0 && (this.status?.size ?? 0) > LARGE;

    if (isLarge) {
      // A deb's files in /etc are its conffiles, which `status` names. Most that is asked about there is generated.
      this.#search(
        open.filter((path) => isWithin(path, '/etc')),
        (paths) => this.#namedInStatus(paths),
      );
      this.#search(
        open.filter((path) => !DISTRIBUTED.test(path)),
        (paths) => this.#namedLike(paths),
      );
    }
    this.#search(open, (paths) => this.#likeliestFirst(paths));

    return new Map(
      paths.flatMap((path) => {
        const owner = this.knownOwnerOf(path);
        return owner ? [[path, owner] as const] : [];
      }),
    );
  }

  ownerOf(path: ImagePath): Package | undefined {
    return this.#owners.get(path) ?? this.ownersOf([path]).get(path)?.pkg;
  }

  /** The owner, if it is named after the file or its folder. */
  likelyOwnerOf(path: ImagePath): Package | undefined {
    if (this.#owners.has(path)) return this.#owners.get(path);
    const name = nameOf(path).toLowerCase().replaceAll('_', '-');
    const [, stem, major = ''] = /^(.+)\.so(?:\.(\d+))?/.exec(name) ?? [];
    const guesses = stem ? [stem + major, `${stem}-${major}`, stem] : [name, nameOf(parentOf(path))];
    for (const guess of guesses) for (const pkg of this.named(guess)) this.filesOf(pkg);
    return this.#owners.get(path);
  }

  /** The owner, if it is among the packages that have been looked into. */
  knownOwnerOf(path: ImagePath): Ownership | undefined {
    const pkg = this.#owners.get(path);
    return pkg && { pkg, listed: this.#listed.get(path) ?? path };
  }

  /** A package's files, with the real spelling of a merged /usr. */
  filesOf(pkg: Package): readonly ImagePath[] {
    return this.#opened.get(pkg) ?? this.#open(pkg);
  }

  #isOpen(path: ImagePath): boolean {
    return !this.#unowned.has(path) && !this.#owners.has(path);
  }

  /** What none of the candidates owns is taken to have no owner. */
  #search(paths: readonly ImagePath[], candidatesFor: (paths: ImagePath[]) => Iterable<Package>): void {
    let open = paths.filter((path) => this.#isOpen(path));
    let fragments = this.#fragmentsOf(open);
    for (const pkg of open.length > 0 ? candidatesFor(open) : []) {
      if (this.#opened.has(pkg) || pkg.mayList?.(fragments) === false) continue;
      this.#open(pkg);
      open = open.filter((path) => this.#isOpen(path));
      if (open.length === 0) break;
      fragments = this.#fragmentsOf(open);
    }
    for (const path of open) this.#unowned.add(path);
  }

  #open(pkg: Package): readonly ImagePath[] {
    const files = pkg.files().map((listed) => {
      const merged = this.#aliases.find((each) => isWithin(listed, each[1]));
      const path = (merged ? merged[0] + listed.slice(merged[1].length) : listed) as ImagePath;
      // Some files are shared, as by two architectures of one package. The answer must not depend on who was asked first.
      const rival = this.#owners.get(path);
      if (rival && rival.name <= pkg.name) return path;
      this.#owners.set(path, pkg);
      if (merged || rival) this.#listed.set(path, listed);
      return path;
    });
    this.#opened.set(pkg, files);
    return files;
  }

  /** Each search of `status` reads all of it, so none is made for a file whose owner has turned up meanwhile. */
  *#namedInStatus(paths: readonly ImagePath[]): Generator<Package> {
    yield* COMMON_IN_ETC.flatMap((name) => this.named(name));
    const asked = new Set<string>();
    for (const path of paths) {
      const top = ` ${path.split('/', 3).join('/')}`;
      if (!this.#isOpen(path) || asked.has(top)) continue;
      asked.add(top);
      yield* this.status?.mentioning(top) ?? [];
    }
    yield* this.others;
  }

  /** The packages that begin like the files, or like the first folder of their own that they are in. */
  #namedLike(paths: readonly ImagePath[]): Package[] {
    const words = paths.flatMap((path) => [
      nameOf(path),
      /^\/(?:usr\/(?:local|share|lib)\/|opt\/)?([^/]*)/.exec(path)?.[1] ?? '',
    ]);
    const stems = [
      ...new Set(words.flatMap((word) => /^(?:lib|(?!lib))[a-z]{3}/.exec(word.toLowerCase())?.[0] ?? [])),
    ].slice(0, FEW);
    return this.names.filter((name) => stems.some((stem) => name.startsWith(stem))).flatMap((name) => this.named(name));
  }

  /** Packages named like the files come early. After each round come the dependencies of those opened so far. */
  *#likeliestFirst(paths: readonly ImagePath[]): Generator<Package> {
    const offered = new Set<Package>();
    const unseen = (packages: readonly Package[]) => packages.filter((pkg) => !offered.has(pkg) && offered.add(pkg));

    const rounds = [
      () => COMMON.flatMap((name) => this.named(name)),
      () => this.#namedLike(paths.filter((path) => this.#isOpen(path))),
      () => {
        const sources = new Set([...this.#opened.keys()].map(({ source }) => source));
        const siblings = this.packages.filter(({ source }) => sources.has(source));
        const theirs = siblings.flatMap(({ depends }) => depends.flat()).flatMap((name) => this.named(name));
        return [...siblings, ...this.packages.filter(({ essential }) => essential), ...theirs];
      },
      () => this.packages,
    ];
    let followed = 0;
    for (const round of rounds) {
      yield* unseen(round());
      while (followed < this.#opened.size) {
        const fresh = [...this.#opened.keys()].slice(followed);
        followed += fresh.length;
        for (const { depends, recommends } of fresh)
          yield* unseen([...depends, ...recommends].flat().flatMap((name) => this.named(name)));
      }
    }
  }

  /** Text that the list of any owner of these paths must have in it. */
  #fragmentsOf(paths: readonly ImagePath[]): string[] {
    const fragment = (path: ImagePath) => {
      return paths.length <= FEW || /-linux-\w+$|\/lib(64)?$|\/s?bin$/.test(parentOf(path))
        ? `/${nameOf(path)}`
        : `/${nameOf(parentOf(path))}/`.replace('//', '/');
    };
    return [...new Set(paths.map(fragment))];
  }
}
