// What a compiled program from no package names, and what its libraries load and read.
import { expect, test } from 'vitest';
import { bundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { bundled, needing, worksBundled } from '../../support/needs.js';
import { writeDpkg } from '../../support/packages.js';
import { MULTIARCH } from '../../support/roots.js';
import { scratch, writeTree } from '../../support/scratch.js';

test('a program of any size gets the CA store that it names', async () => {
  const app = needing(`${scratch()}/app`, { READS: '/etc/ssl/certs/ca-certificates.crt', PAD: 60_000_000 });
  expect((await worksBundled([app], { flags: ['--without', 'data'] })).stdout).toBe('-----BEGIN CERTIFICATE-----');
});

test.each([{}, { PACKED: 1 }])('a static program gets the MIME types that it names %j', async (macros) => {
  const app = needing(`${scratch()}/app`, { READS: '/etc/mime.types', ...macros }, ['-static'], 'musl-gcc');
  expect((await worksBundled([app])).files.has('/etc/mime.types')).toBe(true);
});

test('ldconfig -p lists a library after analysis, after a trace, and after slim', async () => {
  const at = scratch();
  const app = needing(`${at}/app`, { LISTED: 'libz.so.1' });
  for (const flags of [[], ['--dynamic']]) expect((await worksBundled([app], { flags })).stdout).toBe('loaded');
  await bundle([app, `oci:${at}/image:v`]);
  await bundle(['slim', `oci:${at}/image:v`, `${at}/small`]);
  expect((await runIn(`${at}/small`, [app])).stdout).toBe('loaded');
});

test("Mozilla's NSS gets the modules that it loads, near the program or far from it", async () => {
  const at = scratch();
  const nss = `${MULTIARCH}/libnss3.so`;
  const near = needing(`${at}/near/app`, { NSS: 1 }, [nss]);
  const library = needing(`${at}/lib/libmain.so`, { NSS: 1 }, ['-shared', '-fPIC', nss]);
  // All of its code is in the library.
  const far = needing(`${at}/far/app`, {}, [library]);
  for (const app of [near, far]) expect((await worksBundled([app])).stdout).toBe('started');
});

test("OpenSSL's settings come with the file of another package that they include", async () => {
  const { folder: root } = await bundled(['--without', 'all', '/usr/bin/openssl']);
  const [settings, policy, link] = ['/usr/lib/ssl/openssl.cnf', '/usr/share/policies/default', '/etc/policies/openssl'];
  writeTree(root, {
    [settings]: `config_diagnostics = 1\nopenssl_conf = init\n.include = ${link}\n`,
    [policy]: '[init]\nalg_section = algorithms\n[algorithms]\n',
    [link]: { link: policy },
  });
  writeDpkg(root, {
    tool: { files: ['/usr/bin/openssl'] },
    crypto: { files: [`${MULTIARCH}/libcrypto.so.3`, settings] },
    policies: { files: [policy, link] },
  });
  const { folder, files } = await bundled(['--root', root, '/usr/bin/openssl']);
  expect([settings, policy].map((path) => files.has(path))).toEqual([true, true]);
  expect((await runIn(folder, ['/usr/bin/openssl', 'sha256'], { input: '' })).stdout).toContain('e3b0c442');
});
