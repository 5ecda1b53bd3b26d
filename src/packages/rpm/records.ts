import { imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readWhole } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { type Package, type Records, splitEpoch, type Taken } from '../package.js';
import { encodeHeader, TAG } from './header.js';
import { encodeNdb, headersInNdb } from './ndb.js';
import { fromHeader, hasOwnNdb, identify, linesOfManifest, MANIFEST, NDB, readRpm } from './read.js';

/**
 * A line in the image's manifest for each package that it does not know yet. That line has no room for the label of a
 * module stream, under which Red Hat files advisories. So those packages go into a small database instead.
 */
export function rpmRecords(taken: ReadonlyMap<Package, readonly Taken[]>, image: Root): Records {
  const known = new Set(readRpm(image).map(identify));
  const isOurs = !hasOwnNdb(image);
  const file = isOurs ? resolveFile(image, NDB) : undefined;
  const headers = new Map(
    (file?.node.size ? headersInNdb(readWhole(file.node)) : []).map((header) => [keyOf(header), header]),
  );
  const lines: string[] = [];
  let hasModules = false;

  for (const [pkg, files] of taken) {
    const earlier = headers.get(identify(pkg));
    if (isOurs && pkg.module && (earlier || !known.has(identify(pkg)))) {
      const paths = [...((earlier && fromHeader(earlier)?.files()) ?? []), ...files.map(({ path }) => path)];
      headers.set(identify(pkg), headerOf(pkg, pkg.module, [...new Set(paths)]));
      hasModules = true;
    } else if (!known.has(identify(pkg))) {
      lines.push(pkg.record);
    }
  }
  const records: Records = new Map();
  const manifest = [...linesOfManifest(image), ...lines].map((line) => `${withEpochAsSize(line)}\n`).join('');
  if (lines.length > 0) records.set(MANIFEST, manifest);
  if (hasModules) records.set(NDB, encodeNdb([...headers.values()]));
  return records;
}

function keyOf(header: Buffer): string | Buffer {
  const pkg = fromHeader(header);
  return pkg ? identify(pkg) : header;
}

/** The source's own header will not do: it has the time of installation, which differs from one builder to the next. */
function headerOf(pkg: Package, module: string, paths: readonly string[]): Buffer {
  const { epoch, version } = splitEpoch(pkg);
  const dash = version.lastIndexOf('-');
  const folderOf = (path: string) => parentOf(imagePath(path)).replace(/\/?$/, '/');
  const folders = [...new Set(paths.map(folderOf))];
  return encodeHeader([
    [TAG.NAME, pkg.name],
    [TAG.VERSION, version.slice(0, dash)],
    [TAG.RELEASE, version.slice(dash + 1)],
    [TAG.EPOCH, epoch === undefined ? [] : [Number(epoch)]],
    [TAG.VENDOR, pkg.supplier ?? []],
    [TAG.LICENSE, pkg.license ?? []],
    [TAG.ARCH, pkg.architecture],
    [TAG.SOURCERPM, `${pkg.source}-${pkg.sourceVersion}.src.rpm`],
    [TAG.DIRINDEXES, paths.map((path) => folders.indexOf(folderOf(path)))],
    [TAG.BASENAMES, paths.map((path) => nameOf(path))],
    [TAG.DIRNAMES, folders],
    [TAG.MODULARITYLABEL, module],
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
