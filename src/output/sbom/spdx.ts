import { createHash } from 'node:crypto';
import { VERSION } from '../../core/version.js';
import { type Inventory, isSystemPackage, type ListedFile, type ListedPackage, NO_OWNER } from './inventory.js';
import { familyOf, fullSourceVersionOf } from './trivy.js';

const DOCUMENT = 'SPDXRef-DOCUMENT';
const IMAGE = 'SPDXRef-Image';
/** Trivy knows the distribution by this prefix. */
const SYSTEM = 'SPDXRef-OperatingSystem';
const UNKNOWN = 'NOASSERTION';
/** SPDX's validator refuses a whole document for one home page that has no domain name, or a rare scheme. */
const HOMEPAGE = /^(https?|ftp|git):\/\/([a-z\d]+[-.])*[a-z\d]+\.[a-z]{2}/i;

/** An SPDX 2.3 document. */
export function toSpdx({ name, created, id, distribution, packages, files }: Inventory): object {
  const ids = new Map<ListedPackage | ListedFile, string>([
    ...packages.map(
      (each, index) => [each, `SPDXRef-Package-${index}-${each.pkg.name.replace(/[^A-Za-z0-9.]/g, '-')}`] as const,
    ),
    ...files.map((each, index) => [each, `SPDXRef-File-${index}`] as const),
  ]);
  const relate = (from: string | undefined, type: string, to: string | undefined) => ({
    spdxElementId: from,
    relationshipType: type,
    relatedSpdxElement: to,
  });
  const unowned = files.filter(({ owner }) => !owner);
  const others = new Map(packages.flatMap(({ license }) => [...(license?.others ?? [])]));
  const system = distribution && {
    SPDXID: SYSTEM,
    name: familyOf(distribution),
    versionInfo: distribution.version,
    description: distribution.name,
    primaryPackagePurpose: 'OPERATING_SYSTEM',
    ...holding([]),
  };

  return {
    spdxVersion: 'SPDX-2.3',
    dataLicense: 'CC0-1.0',
    SPDXID: DOCUMENT,
    name,
    documentNamespace: `https://spdx.org/spdxdocs/${name.replace(/[^\w.-]/g, '-')}-${id}`,
    creationInfo: { created, creators: [`Tool: elfbundle-${VERSION}`] },
    packages: [
      { SPDXID: IMAGE, name, primaryPackagePurpose: 'CONTAINER', ...holding(unowned) },
      ...(system ? [system] : []),
      ...packages.map((each) => ({ SPDXID: ids.get(each), ...describePackage(each) })),
    ],
    files: files.map((each) => ({ SPDXID: ids.get(each), ...describeFile(each) })),
    hasExtractedLicensingInfos: [...others].map(([licenseId, label]) => ({
      licenseId,
      name: label,
      extractedText: `The package calls this licence "${label}". Its text is in the package's own licence file.`,
    })),
    relationships: [
      relate(DOCUMENT, 'DESCRIBES', IMAGE),
      ...(system ? [relate(IMAGE, 'CONTAINS', SYSTEM)] : []),
      ...packages.map((each) =>
        relate(system && isSystemPackage(each.pkg) ? SYSTEM : IMAGE, 'CONTAINS', ids.get(each)),
      ),
      ...files.map((each) => relate(each.owner ? ids.get(each.owner) : IMAGE, 'CONTAINS', ids.get(each))),
      ...[...packages, ...files].flatMap((each) =>
        [...each.needs].map((need) => relate(ids.get(each), 'DEPENDS_ON', ids.get(need))),
      ),
    ],
  };
}

function describePackage({ pkg, purl, license, files }: ListedPackage) {
  return {
    name: pkg.name,
    versionInfo: pkg.version,
    supplier: supplierOf((isSystemPackage(pkg) && pkg.supplier) || ''),
    homepage: HOMEPAGE.test(pkg.homepage ?? '') ? pkg.homepage : undefined,
    sourceInfo: isSystemPackage(pkg) ? `built package from: ${pkg.source} ${fullSourceVersionOf(pkg)}` : undefined,
    licenseConcluded: UNKNOWN,
    licenseDeclared: license?.expression ?? UNKNOWN,
    copyrightText: UNKNOWN,
    primaryPackagePurpose: 'LIBRARY',
    externalRefs: [{ referenceCategory: 'PACKAGE-MANAGER', referenceType: 'purl', referenceLocator: purl }],
    ...holding(files),
  };
}

/** The form is "name (address)", and the name is required: a bare address has to serve as one. */
function supplierOf(maintainer: string): string {
  const actor = maintainer.replace(/<([^>]*)>/g, '($1)').trim();
  const named = actor.startsWith('(') ? actor.replace(/[()]/g, '').trim() : actor;
  return named ? `Organization: ${named}` : UNKNOWN;
}

function describeFile({ path, sha1, sha256, reason, owner }: ListedFile) {
  return {
    fileName: `.${path}`,
    checksums: [
      { algorithm: 'SHA1', checksumValue: sha1 },
      { algorithm: 'SHA256', checksumValue: sha256 },
    ],
    licenseConcluded: UNKNOWN,
    copyrightText: UNKNOWN,
    comment: owner ? reason : `${reason}; ${NO_OWNER}`,
  };
}

/** A package may contain files only if they were "analyzed", and then has a checksum over theirs. */
function holding(files: readonly ListedFile[]) {
  const code = createHash('sha1')
    .update(
      files
        .map(({ sha1 }) => sha1)
        .sort()
        .join(''),
    )
    .digest('hex');
  const verification = files.length > 0 && { packageVerificationCode: { packageVerificationCodeValue: code } };
  return { downloadLocation: UNKNOWN, filesAnalyzed: files.length > 0, ...verification };
}
