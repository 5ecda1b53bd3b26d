import { PackageURL } from 'packageurl-js';
import type { Distribution } from '../../packages/distribution.js';
import type { LanguagePackage } from '../../packages/languages/record.js';
import { type Package, splitEpoch } from '../../packages/package.js';
import { vendorOf } from './trivy.js';

const USUAL_VENDOR = { deb: 'debian', apk: 'alpine', rpm: undefined };

/** A package URL with the qualifiers that scanners match advisories by: `distro`, and the source package as `upstream`. */
export function purlOf(pkg: Package, distribution: Distribution | undefined): string {
  const { format, name, architecture } = pkg;
  const { epoch, version } = splitEpoch(pkg);
  const distro = distribution && [distribution.id, ...(distribution.version ? [distribution.version] : [])].join('-');
  // Trivy reads the first, and Red Hat's own data has the second.
  const stream = { modularitylabel: pkg.module, rpmmod: pkg.module };
  const qualifiers = Object.entries({ arch: architecture, distro, epoch, ...stream, upstream: upstreamOf(pkg) }).filter(
    ([, value]) => value,
  );
  const vendor = distribution ? vendorOf(distribution) : USUAL_VENDOR[format];
  return new PackageURL(
    format,
    vendor,
    name,
    version || undefined,
    Object.fromEntries(qualifiers) as Record<string, string>,
    undefined,
  ).toString();
}

export function languagePurlOf({ format, name, version }: LanguagePackage): string {
  const cut = name.indexOf('/');
  return new PackageURL(format, name.slice(0, Math.max(0, cut)), name.slice(cut + 1), version).toString();
}

function upstreamOf({ format, name, version, source, sourceVersion }: Package): string | undefined {
  if (format === 'rpm') return `${source}-${sourceVersion}.src.rpm`;
  if (sourceVersion !== version) return `${source}@${sourceVersion}`;
  return source === name ? undefined : source;
}
