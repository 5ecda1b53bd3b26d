import { BundleError } from '../core/error.js';

/** An installed package, in the terms that dpkg, apk and rpm have in common. */
export interface Package {
  /** As package URLs name it. */
  readonly format: 'deb' | 'apk' | 'rpm';
  readonly name: string;
  /** In full, with any epoch and release. */
  readonly version: string;
  readonly architecture: string;
  /** The source package that it was built from. */
  readonly source: string;
  readonly sourceVersion: string;
  /** The module stream that an RPM is from: `nodejs:20:9040020240419140200:rhel9`. */
  readonly module?: string;
  readonly supplier: string | undefined;
  readonly homepage: string | undefined;
  /** As the database words it. dpkg's has none. */
  readonly license: string | undefined;
  /** Part of every installation, so that no other package says that it depends on it. */
  readonly essential: boolean;
  readonly depends: readonly Choice[];
  readonly recommends: readonly Choice[];
  /** Other names that it answers to. */
  readonly provides: readonly string[];
  /** Its entry, in the form that scanners read. */
  readonly record: string;
  /** Its record does not say which files it has. */
  readonly listless: boolean;
  /** Its files, links and folders, spelled as the database has them. */
  files(): readonly string[];
  /** False if no path in `files` has any of these in it. For when that is much cheaper to tell than to list them. */
  mayList?(fragments: readonly string[]): boolean;
  /** The MD5 of these files as it shipped them, by path. */
  checksums?(paths: readonly string[]): ReadonlyMap<string, string>;
  /** The shell text that its installation ran. */
  installScript?(): string;
}

/** Names of which any one will do. */
export type Choice = readonly string[];

/** A file of a package that is now in an image. */
export interface Taken {
  /** As `files` spells it. */
  readonly listed: string;
  /** Its real path in the image. */
  readonly path: string;
}

/** What to write into an image so that scanners see a package: content by path. */
export type Records = Map<string, string | Buffer>;

export function damagedDatabase(path: string, cause: string): BundleError {
  return new BundleError('BAD_INPUT', `cannot read the package database ${path}: ${cause}`);
}

/** RPM keeps an epoch apart from the version, and we join the two. Debian's is part of the version. */
export function splitEpoch({ format, version }: Package): { epoch: string | undefined; version: string } {
  const [, epoch, rest = version] = (format === 'rpm' && /^(\d+):(.*)/.exec(version)) || [];
  return { epoch, version: rest };
}
