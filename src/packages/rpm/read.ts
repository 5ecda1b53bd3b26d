import { encodeName } from '../../core/names.js';
import { nameOf } from '../../root/paths.js';
import { readText, readWhole } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { damagedDatabase, type Package, type Records, type Taken } from '../package.js';
import { headersInBerkeley } from './berkeley.js';
import { parseHeader, TAG } from './header.js';
import { headersInNdb } from './ndb.js';
import { headersInSqlite } from './sqlite.js';

const FOLDERS = ['/usr/lib/sysimage/rpm', '/var/lib/rpm', '/usr/share/rpm'];
const CONTAINERS = { 'rpmdb.sqlite': headersInSqlite, 'Packages.db': headersInNdb, Packages: headersInBerkeley };
/** A line a package, and no files. Azure Linux's distroless images brought it in, and scanners read it anywhere. */
const MANIFEST = '/var/lib/rpmmanifest/container-manifest-2';

export function readRpm(root: Root): Package[] {
  const packages = readDatabase(root);
  const known = new Set(packages.map(identify));
  const listed = linesOfManifest(root).flatMap((line) => fromManifest(line) ?? []);
  return [...packages, ...listed.filter((pkg) => !known.has(identify(pkg)))];
}

/** The image's manifest, with a line for each package that it does not know yet. */
export function rpmRecords(taken: ReadonlyMap<Package, readonly Taken[]>, image: Root): Records {
  const known = new Set(readRpm(image).map(identify));
  const added = [...taken.keys()].filter((pkg) => !known.has(identify(pkg))).map(({ record }) => record);
  if (added.length === 0) return new Map();
  return new Map([
    [MANIFEST, [...linesOfManifest(image), ...added].map((line) => `${withEpochAsSize(line)}\n`).join('')],
  ]);
}

/**
 * Where a line has an epoch, Syft reports its size in the epoch's place, and a version that high is past every fix.
 * The size matters to no scanner, so it repeats the epoch.
 */
function withEpochAsSize(line: string): string {
  const fields = line.split('\t');
  const [, , , , , stated, , , epoch] = fields;
  return stated === '(none)' || epoch === undefined ? line : fields.with(6, epoch).join('\t');
}

function readDatabase(root: Root): Package[] {
  for (const folder of FOLDERS) {
    for (const [name, headersIn] of Object.entries(CONTAINERS)) {
      const file = resolveFile(root, `${folder}/${name}`);
      if (!file?.node.size) continue;
      const log = resolveFile(root, `${file.path}-wal`);
      try {
        return headersIn(readWhole(file.node), log && readWhole(log.node)).flatMap((blob) => fromHeader(blob) ?? []);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        throw damagedDatabase(file.path, 'code' in error ? 'it is cut short' : error.message);
      }
    }
  }
  return [];
}

function fromHeader(blob: Buffer): Package | undefined {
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

function linesOfManifest(root: Root): string[] {
  return readText(root, MANIFEST)?.split('\n').filter(Boolean) ?? [];
}

function identify({ name, version, architecture }: Package): string {
  return `${name} ${version} ${architecture}`;
}
