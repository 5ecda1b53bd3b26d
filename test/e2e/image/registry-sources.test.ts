import { readdirSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bundle, tryBundle } from '../../support/cli.js';
import { blobFile, rawManifest } from '../../support/images.js';
import { AUTH, homeWith, pushFiles, serve, startProxy, startRegistry } from '../../support/registry.js';
import { scratch, writeTree } from '../../support/scratch.js';

const blobsFetched = ({ seen }) => seen.splice(0).filter(({ line }) => /^GET .*\/blobs\//.test(line)).length;

/** A registry that holds `app:1`, behind a front that notes each request. */
async function startHome() {
  const registry = await startRegistry();
  const digest = await pushFiles(`${registry.host}/app:1`);
  const front = await startProxy(registry.host);
  return { registry, front, digest, image: `docker://${front.host}/app:1` };
}

describe('--registry-mirror', () => {
  test('serves every command, and the registry itself is not asked', async () => {
    const { registry, front, image } = await startHome();
    const digest = await pushFiles(`${registry.host}/mirrored/app:1`, { other: 'files' }, ['/usr/bin/true']);
    const config = {
      from_pull: image,
      arch: 'amd64',
      os: 'linux',
      files: [{ source: 'dinker.json' }],
      dests: [{ ref: 'oci:out:dinker' }],
    };
    const [cwd, env] = [writeTree(scratch(), { 'dinker.json': JSON.stringify(config) }), homeWith()];
    const run = (...args) =>
      bundle([...args, '--registry-mirror', `${front.host}=${registry.host}/mirrored`], { cwd, env });

    expect((await run('inspect', image)).stdout).toContain(digest);
    await run('true', '--from', image, 'oci:out:bundle');
    await run('merge', image, 'oci:out:merge');
    await run('slim', image, 'oci:out:slim', '--static');
    await run('dinker', 'dinker.json');
    expect(front.seen).toEqual([]);
  });

  test('gives way to the next, and then to the registry, when it is down or lacks the image', async () => {
    const { registry, front, digest, image } = await startHome();
    const down = await serve((_, response) => response.writeHead(503).end());
    const flags = [down, `${registry.host}/empty`].flatMap((each) => ['--registry-mirror', `${front.host}=${each}`]);
    const { stdout, stderr } = await bundle(['inspect', image, ...flags], { env: homeWith() });
    expect(stdout).toContain(digest);
    expect(stderr).toMatch(new RegExp(`^warning: cannot reach ${down}: .*going on without this mirror[^\\n]*$`));
  });

  test("gives way for a blob that it has spoilt, and is not shown the registry's login", async () => {
    const registry = await startRegistry({ auth: 'basic' });
    await pushFiles(`${registry.host}/app:1`);
    const open = await startRegistry();
    await pushFiles(`${open.host}/app:1`);
    const mirror = await startProxy(open.host, ({ url }, response) => {
      if (url === '/v2/') return response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
      return url.includes('/blobs/') && response.end('x'.repeat(10_000));
    });
    const args = ['inspect', `docker://${registry.host}/app:1`, '--registry-mirror', `${registry.host}=${mirror.host}`];
    const { stderr } = await bundle(args, { env: homeWith({ auths: { [registry.host]: { auth: AUTH } } }) });
    expect(stderr).toMatch(/^warning: .* is longer than .*going on without this mirror/);
    expect(mirror.seen.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  test('is never pushed to', async () => {
    const { registry, front } = await startHome();
    await pushFiles(`${registry.host}/app:2`, undefined, ['--registry-mirror', `${registry.host}=${front.host}`]);
    expect(front.seen).toEqual([]);
  });
});

describe('--cache-dir', () => {
  test('spares a second pull every blob, but for one that was damaged, and follows a tag that moves', async () => {
    const { registry, front, image } = await startHome();
    const [cache, env] = [`${scratch()}/new/cache`, homeWith()];
    const build = async () =>
      (await bundle(['true', '--from', image, 'oci:out', '--cache-dir', cache], { cwd: scratch(), env })).stdout;
    const digest = await build();
    expect(blobsFetched(front)).toBe(2);
    expect([await build(), blobsFetched(front)]).toEqual([digest, 0]);

    const [layer] = (await rawManifest(`docker://${registry.host}/app:1`)).layers;
    writeFileSync(blobFile(cache, layer.digest), Buffer.alloc(layer.size));
    expect([await build(), blobsFetched(front)]).toEqual([digest, 1]);
    expect([await build(), blobsFetched(front)]).toEqual([digest, 0]);

    await pushFiles(`${registry.host}/app:1`, { other: 'files' });
    expect(await build()).not.toBe(digest);
  });

  test('is shared by runs that fetch the same blobs at the same time', async () => {
    const { registry, digest } = await startHome();
    const [cache, runs, waiting] = [scratch(), 3, []];
    const host = await serve(({ url }, response) => {
      const release = () => response.writeHead(307, { location: `http://${registry.host}${url}` }).end();
      if (!url.includes('/blobs/') || waiting.length === runs) return release();
      if (waiting.push(release) === runs) for (const each of waiting) each();
    });
    const inspect = () => bundle(['inspect', `docker://${host}/app:1`, '--cache-dir', cache], { env: homeWith() });
    for (const { stdout, stderr } of await Promise.all(Array.from({ length: runs }, inspect))) {
      expect([stdout.includes(digest), stderr]).toEqual([true, '']);
    }
    expect(readdirSync(`${cache}/blobs/sha256`)).toHaveLength(2);
  });

  test('stays out of the image when it lies in a folder that is bundled', async () => {
    const { image } = await startHome();
    const cwd = writeTree(scratch(), { 'site/page': 'text' });
    const args = ['--add', 'site', '/site', '--from', image, 'out', '--cache-dir', 'site/cache'];
    await bundle(args, { cwd, env: homeWith() });
    expect([readdirSync(`${cwd}/site`), readdirSync(`${cwd}/out/site`)]).toEqual([['cache', 'page'], ['page']]);
  });

  test('keeps nothing of a download that fails', async () => {
    const { registry } = await startHome();
    const { host } = await startProxy(
      registry.host,
      ({ url }, response) => url.includes('/blobs/') && response.end('x'.repeat(10_000)),
    );
    const cache = scratch();
    const { failed } = await tryBundle(['inspect', `docker://${host}/app:1`, '--cache-dir', cache], {
      env: homeWith(),
    });
    expect([failed, readdirSync(`${cache}/blobs/sha256`)]).toEqual([true, []]);
  });

  test('is done without, with a warning, where it cannot be written', async () => {
    const { image } = await startHome();
    const cwd = writeTree(scratch(), { cache: 'a file' });
    const { stderr } = await bundle(['inspect', image, '--cache-dir', 'cache'], { cwd, env: homeWith() });
    expect(stderr).toBe('warning: cannot write to the cache cache: not a directory; going on without it');
  });
});
