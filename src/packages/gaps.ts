import { listSome } from '../core/wording.js';
import { isWithin } from '../root/paths.js';
import { resolve } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import type { Database } from './database.js';
import { CHISEL_MANIFEST } from './dpkg/chisel.js';
import { DebianPackage, DPKG, STATUS_D } from './dpkg/read.js';
import type { Package } from './package.js';

/** Signs that a root keeps records, whether or not we can read them. */
const DATABASES = [
  `${DPKG}/status`,
  STATUS_D,
  CHISEL_MANIFEST,
  '/lib/apk/db/installed',
  '/usr/lib/apk/db/installed',
  '/usr/lib/sysimage/rpm',
  '/var/lib/rpm',
  '/var/lib/rpmmanifest',
  '/var/lib/pacman/local',
  '/var/db/pkg',
];
const SYSTEM_FOLDERS = ['/usr', '/bin', '/sbin', '/lib', '/lib64'];

/** Warnings of what scanners will get wrong. `owners` gave the image a file, and `origins` lists the files copied. */
export function gapsInRecords(
  source: Root,
  database: Database,
  owners: readonly Package[],
  origins: () => readonly string[],
) {
  const gaps: string[] = [];
  const listless = database.listless.filter((pkg) => pkg instanceof DebianPackage && pkg.recordName === undefined);
  if (listless.length > 0) {
    gaps.push(`${DPKG}/status has no file lists for ${namesOf(listless)}; all are recorded, though some may be gone`);
  }
  const sourceless = owners.filter((pkg) => pkg instanceof DebianPackage && pkg.isOnlyInChisel);
  if (sourceless.length > 0) {
    gaps.push(
      `${CHISEL_MANIFEST} names no source packages, so scanners may miss advisories for ${namesOf(sourceless)}`,
    );
  }

  // A static program of the user's own, built on this machine, is rightly in no package.
  const isOfSystem = (path: string) =>
    !isWithin(path, '/usr/local') &&
    !isWithin(path, '/usr/src') &&
    SYSTEM_FOLDERS.some((folder) => isWithin(path, folder));
  const isUnrecorded = owners.length === 0 && database.listless.length === 0 && !database.isDamaged;
  const isExpected = isUnrecorded && (source.folder === '/' ? origins().some(isOfSystem) : origins().length > 0);
  const found = isExpected && DATABASES.find((path) => resolve(source, path));
  if (found) gaps.push(`no file belongs to a package that can be read from ${found}, so scanners will see none`);
  return gaps;
}

function namesOf(packages: readonly Package[]): string {
  return listSome(
    packages.map(({ name }) => name),
    4,
  );
}
