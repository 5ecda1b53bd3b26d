import { createHash } from 'node:crypto';
import { BundleError } from '../../core/error.js';
import { compareNames } from '../../core/names.js';
import { Database, databaseOf } from '../../packages/database.js';
import { type Distribution, distributionOf } from '../../packages/distribution.js';
import type { LanguagePackage } from '../../packages/languages/record.js';
import { declaredLicensesOf } from '../../packages/licenses.js';
import type { Package } from '../../packages/package.js';
import { describeReason, imageOf, type Plan } from '../../plan/plan.js';
import { creationTime } from '../../plan/times.js';
import { type ImagePath, nameOf } from '../../root/paths.js';
import { readChunks } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { FileNode, Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { languageOwners } from './language-owners.js';
import { type License, licenseOf } from './license.js';
import { languagePurlOf, purlOf } from './purl.js';

/** What an image holds, with its base. Both formats are written from this. */
export interface Inventory {
  readonly name: string;
  /** ISO 8601, to the second. */
  readonly created: string;
  /** A UUID that depends on the contents alone. */
  readonly id: string;
  readonly distribution: Distribution | undefined;
  readonly packages: readonly ListedPackage[];
  readonly files: readonly ListedFile[];
}

export interface ListedPackage {
  readonly pkg: Package | LanguagePackage;
  readonly purl: string;
  readonly license: License | undefined;
  readonly files: ListedFile[];
  /** The packages whose files its files need. */
  readonly needs: Set<ListedPackage>;
}

export interface ListedFile {
  readonly path: ImagePath;
  readonly sha1: string;
  readonly sha256: string;
  readonly reason: string;
  readonly owner: ListedPackage | undefined;
  /** The libraries that it links to, and the files that are there for its sake. */
  readonly needs: Set<ListedFile>;
}

export const NO_OWNER = 'no package owns this file';

/** Whether it is the distribution's, and not a language's. */
export function isSystemPackage(pkg: Package | LanguagePackage): pkg is Package {
  return 'source' in pkg;
}

export async function inventoryOf(plan: Plan): Promise<Inventory> {
  const image = imageOf(plan);
  const found = [...walk(image)].flatMap(({ path, node }) => (node.type === 'file' ? { path, node } : []));
  const packages = new Map<string, ListedPackage>();
  const ownerOf = findOwners(
    plan,
    found.map(({ path }) => path),
    packages,
  );
  const languagePackagesOf = languageOwners(plan);
  const files: ListedFile[] = [];
  for (const { path, node } of found) {
    await plan.job.checkpoint();
    const entry = plan.tree.lookup(path);
    const reason = entry ? describeReason(entry.reason) : 'base';
    const [innermost] = languagePackagesOf({ path, node }).map((pkg) => listOnce(pkg, packages));
    const checksums = await checksumsOf(plan, node);
    files.push({ path, ...checksums, reason, owner: ownerOf(path) ?? innermost, needs: new Set() });
  }
  for (const file of files) file.owner?.files.push(file);
  linkNeeds(plan, files);

  const listed = [...packages.values()].sort((a, b) => compareNames(a.purl, b.purl));
  const contents = [...listed.map(({ purl }) => purl), ...files.map(({ path, sha256 }) => `${sha256} ${path}`)];
  return {
    name: plan.programs.map(({ path }) => nameOf(path)).join('+') || 'bundle',
    created: creationTime(),
    id: uuidOf(contents.join('\n')),
    distribution:
      distributionOf(image) ??
      (listed.some(({ pkg }) => isSystemPackage(pkg)) ? distributionOf(plan.source) : undefined),
    packages: listed,
    files,
  };
}

function listOnce(pkg: LanguagePackage, packages: Map<string, ListedPackage>): ListedPackage {
  const purl = languagePurlOf(pkg);
  const listed = packages.get(purl) ?? {
    pkg,
    purl,
    license: licenseOf([pkg.license ?? '']),
    files: [],
    needs: new Set(),
  };
  packages.set(purl, listed);
  return listed;
}

/** Fills `packages`: those that gave a file, and every one that the base has. */
function findOwners(plan: Plan, paths: readonly ImagePath[], packages: Map<string, ListedPackage>) {
  const lister = (root: Root) => {
    const distribution = distributionOf(root);
    return (pkg: Package) => {
      const key = `${pkg.format} ${pkg.name} ${pkg.version} ${pkg.architecture}`;
      const known = packages.get(key);
      const listed = known ?? {
        pkg,
        purl: purlOf(pkg, distribution),
        license: licenseOf(declaredLicensesOf(root, pkg)),
        files: [],
        needs: new Set(),
      };
      packages.set(key, listed);
      return listed;
    };
  };
  const owners = new Map<ImagePath, ListedPackage>();
  const [source, fromSource] = [readable(plan.source), lister(plan.source)];
  for (const path of paths) {
    const entry = plan.tree.lookup(path);
    const owner = entry?.package && entry.origin && source.knownOwnerOf(entry.origin);
    if (owner) owners.set(path, fromSource(owner.pkg));
  }
  for (const pkg of source.listless) fromSource(pkg);

  if (plan.base) {
    // The records that we wrote say who owns what was dropped from the plan because the base has the same.
    const image = imageOf(plan);
    const [merged, fromImage] = [readable(image), lister(image)];
    for (const pkg of merged.packages) fromImage(pkg);
    for (const [path, { pkg }] of merged.ownersOf(paths.filter((path) => !plan.tree.lookup(path))))
      owners.set(path, fromImage(pkg));
  }
  return (path: ImagePath) => owners.get(path);
}

/** A database that cannot be read has been warned of. */
function readable(root: Root): Database {
  try {
    return databaseOf(root);
  } catch (error) {
    if (error instanceof BundleError) return new Database(root);
    throw error;
  }
}

function linkNeeds(plan: Plan, files: readonly ListedFile[]): void {
  const image = imageOf(plan);
  const byPath = new Map(files.map((file) => [file.path, file]));
  const byOrigin = new Map(files.map((file) => [plan.tree.lookup(file.path)?.origin, file]));
  const fileFor = (path: ImagePath) => byOrigin.get(path) ?? byPath.get(resolveFile(image, path)?.path ?? path);
  const link = (from: ListedFile | undefined, to: ListedFile | undefined) => {
    if (!from || !to || from === to) return;
    from.needs.add(to);
    if (from.owner && to.owner && from.owner !== to.owner) from.owner.needs.add(to.owner);
  };
  for (const { path, loaded } of plan.objects.values()) {
    for (const { object } of loaded.needs) link(fileFor(path), fileFor(object.path));
  }
  for (const file of files) {
    const by = plan.tree.lookup(file.path)?.reason.by;
    if (by) link(fileFor(by), file);
  }
}

async function checksumsOf({ job }: Plan, node: FileNode): Promise<{ sha1: string; sha256: string }> {
  const [sha1, sha256] = [createHash('sha1'), createHash('sha256')];
  for (const chunk of readChunks(node)) {
    sha1.update(chunk);
    sha256.update(chunk);
    await job.checkpoint();
  }
  return { sha1: sha1.digest('hex'), sha256: sha256.digest('hex') };
}

/** In the form of a version 5 UUID, which validators know. */
function uuidOf(text: string): string {
  const hex = createHash('sha256').update(text).digest('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-5${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}
