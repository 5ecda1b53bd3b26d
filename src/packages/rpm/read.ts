import { encodeName } from '../../core/names.js';
import { nameOf } from '../../root/paths.js';
import { readText, readWhole } from '../../root/read.js';
import { type Located, resolveFile } from '../../root/resolve.js';
import type { FileNode, Root } from '../../root/root.js';
import { damagedDatabase, type Package } from '../package.js';
import { headersInBerkeley } from './berkeley.js';
import { parseHeader, TAG } from './header.js';
import { headersInNdb } from './ndb.js';
import { headersInSqlite } from './sqlite.js';

const FOLDERS = ['/usr/lib/sysimage/rpm', '/var/lib/rpm', '/usr/share/rpm'];
const CONTAINERS: Record<string, (file: Buffer, log?: Buffer) => Buffer[]> = {
  'rpmdb.sqlite': headersInSqlite,
  'Packages.db': headersInNdb,
  Packages: headersInBerkeley,
};
/** A line a package, and no files. Azure Linux's distroless images brought it in, and scanners read it anywhere. */
export const MANIFEST = '/var/lib/rpmmanifest/container-manifest-2';
/** SUSE's database. Elsewhere it is the one that we write for module streams, and there may be another beside it. */
export const NDB = '/usr/lib/sysimage/rpm/Packages.db';

export function readRpm(root: Root): Package[] {
  const places = FOLDERS.flatMap((folder) => Object.keys(CONTAINERS).map((name) => `${folder}/${name}`));
  const present = (path: string) => {
    const file = resolveFile(root, path);
    return file?.node.size ? { ...file, name: nameOf(path) } : undefined;
  };
  const ndb = present(NDB);
  const other = places.map(present).find((file) => file && file.path !== ndb?.path);
  // Beside rpm's own, any other is what a conversion has left behind.
  const files = ndb && hasOwnNdb(root) ? [ndb] : [other, ndb];
  const packages = files.flatMap((file) => (file ? readDatabase(root, file, file.name) : []));
  const known = new Set(packages.map(identify));
  const listed = linesOfManifest(root).flatMap((line) => fromManifest(line) ?? []);
  return [...packages, ...listed.filter((pkg) => !known.has(identify(pkg)))];
}

/** Whether rpm itself keeps the file at `NDB`, as the index beside it shows. */
export function hasOwnNdb(root: Root): boolean {
  return resolveFile(root, '/usr/lib/sysimage/rpm/Index.db') !== undefined;
}

function readDatabase(root: Root, { path, node }: Located<FileNode>, name: string): Package[] {
  const log = resolveFile(root, `${path}-wal`);
  try {
    const headers = CONTAINERS[name]?.(readWhole(node), log && readWhole(log.node)) ?? [];
    return headers.flatMap((blob) => fromHeader(blob) ?? []);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw damagedDatabase(path, 'code' in error ? 'it is cut short' : error.message);
  }
}

export function fromHeader(blob: Buffer): Package | undefined {
  const { strings, numbers } = parseHeader(blob);
  const text = (tag: number) => strings(tag)[0]?.replace(/[\t\n]/g, ' ');
  // Signing keys are stored as packages with no architecture.
  if (!text(TAG.ARCH)) return undefined;
  const [epoch] = numbers(TAG.EPOCH);
  const [built = 0] = numbers(TAG.BUILDTIME);
  const release = `${text(TAG.VERSION)}-${text(TAG.RELEASE)}`;
  // The build time stands in for the time of installation, which differs from one builder to the next.
  const line = [
    text(TAG.NAME),
    release,
    built,
    built,
    text(TAG.VENDOR) ?? '(none)',
    epoch ?? '(none)',
    numbers(TAG.SIZE)[0] ?? 0,
    text(TAG.ARCH),
    epoch ?? 0,
    text(TAG.SOURCERPM) ?? `${text(TAG.NAME)}-${release}.src.rpm`,
  ];
  const pkg = fromManifest(line.join('\t'));
  const choices = (tag: number) => strings(tag).map(namesIn);
  return (
    pkg && {
      ...pkg,
      homepage: text(TAG.URL),
      module: text(TAG.MODULARITYLABEL) || undefined,
      listless: false,
      license: text(TAG.LICENSE),
      get depends() {
        return choices(TAG.REQUIRENAME);
      },
      get recommends() {
        return choices(TAG.RECOMMENDNAME);
      },
      get provides() {
        return strings(TAG.PROVIDENAME);
      },
      files() {
        const [folders, indexes] = [strings(TAG.DIRNAMES), numbers(TAG.DIRINDEXES)];
        return strings(TAG.BASENAMES).map((name, index) => `${folders[indexes[index] ?? 0] ?? '/'}${name}`);
      },
      mayList: (fragments) => fragments.some((each) => blob.includes(encodeName(nameOf(each.replace(/\/$/, ''))))),
    }
  );
}

function fromManifest(record: string): Package | undefined {
  const [name, release, , , vendor, , , architecture = '', epoch, sourceFile] = record.split('\t');
  if (!name || !release || sourceFile === undefined) return undefined;
  const [, source = name, sourceVersion = release] = /^(.+)-([^-]+-[^-]+)\.(?:no)?src\.rpm$/.exec(sourceFile) ?? [];
  return {
    format: 'rpm',
    name,
    version: epoch === '0' ? release : `${epoch}:${release}`,
    architecture,
    source,
    sourceVersion,
    supplier: vendor === '(none)' ? undefined : vendor,
    homepage: undefined,
    license: undefined,
    essential: false,
    depends: [],
    recommends: [],
    provides: [],
    record,
    listless: true,
    files: () => [],
  };
}

/** A plain name, or what a rich dependency such as `(a >= 1 or b if c)` asks for. */
function namesIn(dependency: string): string[] {
  if (!dependency.startsWith('(')) return [dependency];
  const [wanted = ''] = dependency.slice(1, -1).split(/ (?:if|unless) /, 1);
  return wanted.split(/ (?:or|and|with) /).flatMap((term) => /[^\s(]\S*/.exec(term)?.[0] ?? []);
}

export function linesOfManifest(root: Root): string[] {
  return readText(root, MANIFEST)?.split('\n').filter(Boolean) ?? [];
}

export function identify({ name, version, architecture }: Package): string {
  return `${name} ${version} ${architecture}`;
}
