import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { armProgram } from '../../support/arm.js';
import { bundle, tryBundle } from '../../support/cli.js';
import { blobFile, OCI, readJson, sha256, unpack } from '../../support/images.js';
import { homeWith, startProxy, startRegistry } from '../../support/registry.js';
import { scratch } from '../../support/scratch.js';

const [SPDX, CYCLONEDX] = ['application/spdx+json', 'application/vnd.cyclonedx+json'];

/** The distribution spec's way to find them: the referrers API, and after a 404 the tag. Gives each file by its type. */
async function attachedIn(host, repository, digest) {
  const accept = `${OCI}.index.v1+json, ${OCI}.manifest.v1+json`;
  const get = (path) => fetch(`http://${host}/v2/${repository}/${path}`, { headers: { accept } });
  const byApi = await get(`referrers/${digest}`);
  const list = byApi.status === 404 ? await get(`manifests/${digest.replace(':', '-')}`) : byApi;
  const found = [];
  for (const listed of list.ok ? (await list.json()).manifests : []) {
    const { artifactType, subject, config, layers } = await (await get(`manifests/${listed.digest}`)).json();
    expect([artifactType, subject.digest, config.digest]).toEqual([listed.artifactType, digest, sha256('{}')]);
    found.push([artifactType, await (await get(`blobs/${layers[0].digest}`)).text()]);
  }
  return found;
}

/** docker-registry 2.8 has no referrers API, so this front adds one. */
function withReferrersApi(target) {
  const lists = new Map();
  return startProxy(target, (incoming, response) => {
    const [, asked] = /referrers\/(.*)/.exec(incoming.url) ?? [];
    if (asked) return response.end(JSON.stringify({ schemaVersion: 2, manifests: lists.get(asked) ?? [] }));
    if (incoming.method !== 'PUT' || !incoming.url.includes('/manifests/')) return false;
    return incoming.toArray().then(async (chunks) => {
      const body = Buffer.concat(chunks);
      const { mediaType, artifactType, subject } = JSON.parse(body);
      const headers = { 'content-type': mediaType };
      const { status } = await fetch(`http://${target}${incoming.url}`, { method: 'PUT', headers, body });
      if (subject) lists.set(subject.digest, [{ mediaType, artifactType, digest: sha256(body), size: body.length }]);
      response.writeHead(status, subject ? { 'oci-subject': subject.digest } : {}).end();
    });
  });
}

const tagsIn = async (host, repository) =>
  (await (await fetch(`http://${host}/v2/${repository}/tags/list`)).json()).tags;

test('without the API, a tag lists each SBOM once, and the image keeps its digest', async () => {
  const { host, seen } = await startProxy((await startRegistry()).host);
  const [image, cwd, env] = [`docker://${host}/app:1`, scratch(), homeWith()];
  const { stdout: digest } = await bundle(['true', image, '--attach-sbom', '--sbom', 'a.json'], { cwd, env });
  expect((await bundle(['true', 'oci:plain'], { cwd })).stdout).toBe(digest);

  seen.length = 0;
  await bundle(['true', image, '--attach-sbom'], { env });
  expect(seen.filter(({ line }) => line.startsWith('PUT'))).toEqual([]);

  await bundle(['true', image, '--attach-sbom', '--sbom', 'b.cdx.json'], { cwd, env });
  expect(await attachedIn(host, 'app', digest)).toEqual([
    [SPDX, readFileSync(`${cwd}/a.json`, 'utf8')],
    [CYCLONEDX, readFileSync(`${cwd}/b.cdx.json`, 'utf8')],
  ]);
});

test('with the API, no tag is made, also when the push is repeated', async () => {
  const { host } = await withReferrersApi((await startRegistry()).host);
  const push = () =>
    bundle(['true', `docker://${host}/app:1`, '--attach-sbom', '--sbom-format', 'cyclonedx-json'], { env: homeWith() });
  const { stdout: digest } = await push();
  await push();
  expect(await attachedIn(host, 'app', digest)).toEqual([[CYCLONEDX, expect.stringContaining('coreutils')]]);
  expect(await tagsIn(host, 'app')).toEqual(['1']);
});

test('where the SBOM is refused, the image gets no tag', async () => {
  const { host } = await startProxy(
    (await startRegistry()).host,
    ({ method, url }, response) => method === 'PUT' && url.includes('/sha256-') && response.writeHead(403).end(),
  );
  const { stderr } = await tryBundle(['true', `docker://${host}/app:1`, '--attach-sbom'], { env: homeWith() });
  expect(stderr).toContain('answered 403');
  expect(await tagsIn(host, 'app')).toBeFalsy();
});

test('a layout lists each SBOM once, in its index and under the tag, and still reads as one image', async () => {
  const layout = `${scratch()}/layout`;
  const build = (format) => bundle(['true', `oci:${layout}:1`, '--attach-sbom', '--sbom-format', format]);
  const { stdout: digest } = await build('spdx-json');
  for (const format of ['cyclonedx-json', 'spdx-json']) await build(format);

  const { manifests } = readJson(`${layout}/index.json`);
  const tagged = manifests.find((entry) => Object.values(entry.annotations ?? {}).includes(digest.replace(':', '-')));
  const listed = readJson(blobFile(layout, tagged.digest)).manifests;
  expect(listed.map(({ artifactType }) => artifactType)).toEqual([SPDX, CYCLONEDX]);
  expect(manifests).toHaveLength(4);
  expect(manifests).toEqual(expect.arrayContaining(listed));
  const { subject, layers } = readJson(blobFile(layout, listed[0].digest));
  expect([subject.digest, readJson(blobFile(layout, layers[0].digest)).spdxVersion]).toEqual([digest, 'SPDX-2.3']);

  const shown = JSON.parse((await bundle(['inspect', `oci:${layout}`, '--json'])).stdout);
  expect([shown.digest, shown.otherImages]).toEqual([digest, undefined]);
  await unpack(`oci:${layout}:1`);
  expect((await execa('umoci', ['ls', '--layout', layout])).stdout).toMatch(/^1$/m);
});

test('merge carries the SBOMs of a layout, an archive and a registry over, and names an image that has none', async () => {
  const { host } = await startRegistry();
  const [cwd, env] = [scratch(), homeWith()];
  const sources = {
    'armv5te soft': 'oci:layout',
    'armv6+fp hard': 'oci-archive:a.tar',
    'armv7-a+fp hard': `docker://${host}/part:1`,
  };
  for (const [machine, source] of Object.entries(sources)) {
    await bundle([armProgram(`${cwd}/app`, ...machine.split(' ')), source, '--attach-sbom'], { cwd, env });
  }
  await bundle(['true', 'oci:bare'], { cwd });
  const args = ['merge', ...Object.values(sources), 'oci:bare', `docker://${host}/app:1`, '--attach-sbom', '--json'];
  const { stdout, stderr } = await bundle(args, { cwd, env });

  const counts = JSON.parse(stdout).images.map(async ({ digest }) => (await attachedIn(host, 'app', digest)).length);
  expect(await Promise.all(counts)).toEqual([0, 1, 1, 1]);
  expect(stderr).toContain('warning: oci:bare has no SBOM for linux/amd64');
});

test('an output with no place for it is warned of', async () => {
  const { stderr } = await bundle(['true', 'docker-archive:a.tar', '--attach-sbom'], { cwd: scratch() });
  expect(stderr).toContain('warning: no output takes --attach-sbom');
});
