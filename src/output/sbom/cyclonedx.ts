import { VERSION } from '../../core/version.js';
import type { Package } from '../../packages/package.js';
import { type Inventory, isSystemPackage, type ListedFile, type ListedPackage, NO_OWNER } from './inventory.js';
import { familyOf, fullSourceVersionOf } from './trivy.js';

const IMAGE = 'image';
const SYSTEM = 'operating-system';

/** A CycloneDX 1.6 document. */
export function toCycloneDx({ name, created, id, distribution, packages, files }: Inventory): object {
  const system = distribution && {
    type: 'operating-system',
    'bom-ref': SYSTEM,
    name: familyOf(distribution),
    version: distribution.version,
    description: distribution.name,
    // Syft prefers this to the name, and expects os-release's ID.
    swid: { tagId: distribution.id, name: distribution.id, version: distribution.version },
  };
  const unowned = files.filter(({ owner }) => !owner).map(refOf);
  const ofSystem = packages.filter(({ pkg }) => system && isSystemPackage(pkg));
  const others = packages.filter(({ pkg }) => !system || !isSystemPackage(pkg));
  return {
    $schema: 'http://cyclonedx.org/schema/bom-1.6.schema.json',
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    serialNumber: `urn:uuid:${id}`,
    version: 1,
    metadata: {
      timestamp: created,
      tools: { components: [{ type: 'application', name: 'elfbundle', version: VERSION }] },
      component: { type: 'container', 'bom-ref': IMAGE, name },
    },
    components: [...(system ? [system] : []), ...packages.map(describePackage), ...files.map(describeFile)],
    dependencies: [
      { ref: IMAGE, dependsOn: [...(system ? [SYSTEM] : []), ...others.map(refOf), ...unowned] },
      ...(system ? [{ ref: SYSTEM, dependsOn: ofSystem.map(refOf) }] : []),
      ...[...packages, ...files].map((each) => ({ ref: refOf(each), dependsOn: [...each.needs].map(refOf) })),
    ],
  };
}

function describePackage(listed: ListedPackage) {
  const { pkg, purl, license, files } = listed;
  return {
    type: 'library',
    'bom-ref': refOf(listed),
    name: pkg.name,
    version: pkg.version,
    supplier: isSystemPackage(pkg) && pkg.supplier ? { name: pkg.supplier } : undefined,
    licenses: license && [{ expression: license.expression, acknowledgement: 'declared' }],
    purl,
    externalReferences: URL.canParse(pkg.homepage ?? '')
      ? [{ type: 'website', url: new URL(pkg.homepage ?? '').href }]
      : undefined,
    properties: isSystemPackage(pkg) ? describeSource(pkg) : undefined,
    evidence: files.length > 0 ? { occurrences: files.map(({ path }) => ({ location: path })) } : undefined,
  };
}

function describeSource(pkg: Package) {
  return [
    { name: 'elfbundle:source:name', value: pkg.source },
    { name: 'elfbundle:source:version', value: pkg.sourceVersion },
    // Advisories go by source package, and Trivy does not look for that in the purl.
    { name: 'aquasecurity:trivy:SrcName', value: pkg.source },
    { name: 'aquasecurity:trivy:SrcVersion', value: fullSourceVersionOf(pkg) },
    ...(pkg.module ? [{ name: 'aquasecurity:trivy:Modularitylabel', value: pkg.module }] : []),
  ];
}

function describeFile(file: ListedFile) {
  const { path, sha1, sha256, reason, owner } = file;
  return {
    type: 'file',
    'bom-ref': refOf(file),
    name: path,
    description: owner ? undefined : NO_OWNER,
    hashes: [
      { alg: 'SHA-1', content: sha1 },
      { alg: 'SHA-256', content: sha256 },
    ],
    properties: [
      { name: 'elfbundle:reason', value: reason },
      ...(owner ? [{ name: 'elfbundle:package', value: owner.purl }] : []),
    ],
  };
}

function refOf(listed: ListedPackage | ListedFile): string {
  return 'purl' in listed ? listed.purl : `file:${listed.path}`;
}
