import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { PackageURL } from 'packageurl-js';
import { describe, expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, PROJECT, tryBundle } from '../../support/cli.js';
import { bundled } from '../../support/needs.js';
import { installRpms, isGenerated, ownersByDpkg } from '../../support/packages.js';
import { scratch, writeTree } from '../../support/scratch.js';

const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
const digest = (algorithm, data) => createHash(algorithm).update(data).digest('hex');

/** Each format, checked and then reduced to the same few facts. */
const READERS = {
  'cyclonedx-json'(document) {
    const schema = (name) =>
      json(`${PROJECT}/node_modules/@cyclonedx/cyclonedx-library/res/schema/${name}.SNAPSHOT.schema.json`);
    const ajv = addFormats(new Ajv({ strict: false, formats: { 'iri-reference': true, 'idn-email': true } }));
    for (const name of ['spdx', 'jsf-0.82'])
      ajv.addSchema(schema(name), `http://cyclonedx.org/schema/${name}.SNAPSHOT.schema.json`);
    expect(ajv.validate(schema('bom-1.6'), document), ajv.errorsText()).toBe(true);

    const byRef = new Map([document.metadata.component, ...document.components].map((each) => [each['bom-ref'], each]));
    const property = (each, name) => each.properties.find((candidate) => candidate.name === name)?.value;
    const ofType = (type) => document.components.filter((each) => each.type === type);
    return {
      packages: ofType('library').map((each) => ({
        name: each.name,
        version: each.version,
        purl: each.purl,
        license: each.licenses?.[0].expression,
      })),
      files: ofType('file').map((each) => ({
        path: each.name,
        sha256: each.hashes[1].content,
        owner: byRef.get(property(each, 'elfbundle:package'))?.name,
        note: each.description,
      })),
      needs: document.dependencies.flatMap(({ ref, dependsOn }) =>
        dependsOn.map((to) => `${byRef.get(ref).name} > ${byRef.get(to).name}`),
      ),
    };
  },

  'spdx-json'(document) {
    const elements = [document, ...document.packages, ...document.files];
    const byId = new Map(elements.map((each) => [each.SPDXID, each]));
    const related = (type) =>
      document.relationships
        .filter((each) => each.relationshipType === type)
        .map((each) => [byId.get(each.spdxElementId), byId.get(each.relatedSpdxElement)]);
    const holders = new Map(related('CONTAINS').map(([holder, held]) => [held, holder]));

    // What the specification requires of a document, clause by clause.
    expect(document).toMatchObject({
      spdxVersion: 'SPDX-2.3',
      dataLicense: 'CC0-1.0',
      SPDXID: 'SPDXRef-DOCUMENT',
      name: expect.any(String),
    });
    expect(document.documentNamespace).toMatch(/^https:\/\/[^\s#]+$/);
    expect(document.creationInfo).toEqual({
      created: expect.stringMatching(/^[\d-]{10}T[\d:]{8}Z$/),
      creators: [expect.stringMatching(/^Tool: /)],
    });
    expect([...byId.keys()].filter((id) => /^SPDXRef-[A-Za-z0-9.-]+$/.test(id))).toHaveLength(elements.length);
    expect(['DESCRIBES', 'CONTAINS', 'DEPENDS_ON'].flatMap(related).filter(([from, to]) => from && to)).toHaveLength(
      document.relationships.length,
    );
    const defined = document.hasExtractedLicensingInfos.map(({ licenseId }) => licenseId);
    for (const each of document.packages) {
      const sums = document.files
        .filter((file) => holders.get(file) === each)
        .map(({ checksums }) => checksums[0].checksumValue);
      expect(each).toMatchObject({
        name: expect.any(String),
        downloadLocation: 'NOASSERTION',
        filesAnalyzed: sums.length > 0,
      });
      expect(each.packageVerificationCode?.packageVerificationCodeValue).toBe(
        sums.length > 0 ? digest('sha1', sums.sort().join('')) : undefined,
      );
      expect(defined).toEqual(expect.arrayContaining(each.licenseDeclared?.match(/LicenseRef-[^\s)]+/g) ?? []));
    }

    const nameOf = (each) => each.name ?? each.fileName.slice(1);
    return {
      packages: document.packages
        .filter((each) => each.externalRefs)
        .map((each) => ({
          name: each.name,
          version: each.versionInfo,
          purl: each.externalRefs[0].referenceLocator,
          license: each.licenseDeclared,
        })),
      files: document.files.map((each) => ({
        path: nameOf(each),
        sha256: each.checksums[1].checksumValue,
        owner: holders.get(each).externalRefs && holders.get(each).name,
        note: each.comment,
      })),
      needs: related('DEPENDS_ON').map(([from, to]) => `${nameOf(from)} > ${nameOf(to)}`),
    };
  },
};

describe.each(Object.keys(READERS))('%s', (format) => {
  async function sbomOf(args, folder) {
    const file = `${scratch()}/sbom.json`;
    const result = await bundled([...args, '--sbom', file, '--sbom-format', format], folder);
    return { ...READERS[format](json(file)), folder: result.folder, text: readFileSync(file, 'utf8') };
  }

  test("curl's packages and versions are dpkg's own answer for each file, and the same each time", async () => {
    const { packages, files, needs, text } = await sbomOf(['curl']);
    const copied = files.filter(({ path }) => !isGenerated(path));
    const owners = ownersByDpkg(copied.map(({ path }) => path));
    expect(copied.map(({ path, owner }) => [path, owner])).toEqual(
      copied.map(({ path }) => [path, owners.get(path)?.name]),
    );
    expect(packages.map(({ name, version }) => `${name} ${version}`).sort()).toEqual(
      [...new Set([...owners.values()].map(({ name, version }) => `${name} ${version}`))].sort(),
    );

    const libc = packages.find(({ name }) => name === 'libc6');
    expect(PackageURL.fromString(libc.purl)).toMatchObject({
      type: 'deb',
      namespace: 'debian',
      version: libc.version,
      qualifiers: { arch: 'amd64', upstream: 'glibc', distro: expect.stringMatching(/^debian-/) },
    });
    expect(packages.find(({ name }) => name === 'libbrotli1').license).toBe('MIT');
    expect(needs).toEqual(
      expect.arrayContaining(['curl > libcurl4', expect.stringMatching(/^\/usr\/bin\/curl > .*libcurl\.so/)]),
    );
    expect((await sbomOf(['curl'])).text).toBe(text);
  });

  test('checksums are of what was written, and a file of no package says so', async () => {
    const app = program(`${scratch()}/odd "name"`, { flags: ['-g'] });
    const { files, folder } = await sbomOf([app, '--strip']);
    const written = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    expect(files).toHaveLength(written.length);
    for (const { path, sha256 } of files) expect(sha256).toBe(digest('sha256', readFileSync(folder + path)));
    const own = files.find(({ path }) => path === app);
    expect(own).toMatchObject({ owner: undefined, note: expect.stringContaining('no package owns this file') });
    expect(own.sha256).not.toBe(digest('sha256', readFileSync(app)));
  });

  test("a base's packages and files are listed too", async () => {
    const { folder } = await bundled(['jq']);
    const { packages, files } = await sbomOf(['sed', '--merge'], folder);
    expect(packages.filter(({ name }) => ['jq', 'sed', 'libc6'].includes(name))).toHaveLength(3);
    expect(files.find(({ path }) => path === '/usr/bin/jq').owner).toBe('jq');
  });

  test("an RPM's epoch and source package are in its purl", async () => {
    const root = writeTree(scratch(), { 'etc/os-release': 'ID=rhel\nVERSION_ID=9.4\n' });
    program(`${root}/usr/bin/app`, { flags: ['-static'] });
    installRpms(root, { app: { files: ['/usr/bin/app'], Epoch: 3, License: 'GPLv2+ and MIT' } });
    const { packages, text } = await sbomOf(['--root', root, 'app']);
    expect(text).toMatch(/(built package from: app |trivy:SrcVersion",\s*"value": ?")3:1\.0-1\.el9"/);
    expect(packages).toEqual([
      {
        name: 'app',
        version: '3:1.0-1.el9',
        license: 'GPL-2.0-or-later AND MIT',
        purl: 'pkg:rpm/redhat/app@1.0-1.el9?arch=x86_64&distro=rhel-9.4&epoch=3&upstream=app-1.0-1.el9.src.rpm',
      },
    ]);
  });
});

test('the name picks the format, and SOURCE_DATE_EPOCH the time', async () => {
  const at = scratch();
  await bundle(['jq', `tar:${at}/layer`, '--sbom', `${at}/a.cdx.json`], { env: { SOURCE_DATE_EPOCH: '86400' } });
  expect(json(`${at}/a.cdx.json`).metadata.timestamp).toBe('1970-01-02T00:00:00Z');
});

test('the SBOM and the bundle appear together or not at all', async () => {
  const at = scratch();
  expect((await tryBundle(['jq', `${at}/out`, '--sbom', `${at}/sbom`, '--max-size', '1'])).exitCode).toBe(3);
  const { stderr } = await tryBundle(['jq', `${at}/out`, '--sbom', '/dev/full']);
  expect(stderr).toMatch(/no space left/i);
  expect([`${at}/out`, `${at}/sbom`].filter((path) => existsSync(path))).toEqual([]);
});
