import type { Distribution } from '../../packages/distribution.js';
import { type Package, splitEpoch } from '../../packages/package.js';

/** By os-release's ID, where the two differ. */
const FAMILIES = new Map([
  ['almalinux', 'alma'],
  ['amzn', 'amazon'],
  ['mariner', 'cbl-mariner'],
  ['ol', 'oracle'],
  ['opensuse', 'opensuse-leap'],
  ['rhel', 'redhat'],
  ['sl-micro', 'slem'],
  ['sle-micro', 'slem'],
  ['sle-micro-rancher', 'slem'],
]);

/** Trivy's name for a distribution, by which it picks the advisories. */
export function familyOf({ id }: Distribution): string {
  return FAMILIES.get(id) ?? id;
}

/** The namespace of a distribution's package URLs. Trivy drops a package that has any other. */
export function vendorOf(distribution: Distribution): string {
  const family = familyOf(distribution);
  if (family === 'sles' || family === 'slem') return 'suse';
  return family.startsWith('opensuse-') ? 'opensuse' : family;
}

/** The version that advisories are compared with. A source RPM's file name leaves out the epoch. */
export function fullSourceVersionOf(pkg: Package): string {
  const { epoch } = splitEpoch(pkg);
  return epoch ? `${epoch}:${pkg.sourceVersion}` : pkg.sourceVersion;
}
