import { cpSync, statSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle, tryBundle } from '../../support/cli.js';
import { privateEngine, rawManifest, tarOf, writeLayout } from '../../support/images.js';
import { scratch, writeTree } from '../../support/scratch.js';

const DOCKERFILE = `FROM scratch
COPY root /
RUN rm /var/cache/big && echo small > /etc/settings
ENV MODE=fast
EXPOSE 8080
CMD ["/bin/sh", "-c", "echo hi"]
`;

test("layers, waste, folders and the Dockerfile of an image of buildah's making", async () => {
  const cwd = writeTree(scratch(), {
    Dockerfile: DOCKERFILE,
    'root/var/cache/big': 'x'.repeat(500_000),
    'root/etc/settings': 'x'.repeat(1000),
    'root/bin/sh': { link: 'busybox' },
    'root/bin/rm': { link: 'busybox' },
  });
  cpSync('/bin/busybox', `${cwd}/root/bin/busybox`);
  await execa('buildah', ['bud', '--layers', '-t', 'oci:layout:1', '.'], { cwd, env: privateEngine() });

  const image = JSON.parse((await bundle(['inspect', 'oci:layout:1', '--json'], { cwd })).stdout);
  const { layers } = await rawManifest(`oci:${cwd}/layout:1`);
  expect(image).toMatchObject({
    platform: 'linux/amd64',
    wastedSize: 501_000,
    config: { Cmd: ['/bin/sh', '-c', 'echo hi'] },
    wasted: [
      { path: '/var/cache/big', size: 500_000, layer: 1, fate: 'deleted' },
      { path: '/etc/settings', size: 1000, layer: 1, fate: 'replaced' },
    ],
    layers: layers.map(({ digest, size }) => ({ digest, packedSize: size })),
  });
  expect(image.layers[1].command).toBe('RUN rm /var/cache/big && echo small > /etc/settings');
  expect(image.largestFolders[0]).toEqual({ path: '/bin', size: statSync('/bin/busybox').size });
  expect(image.dockerfile).toContain(DOCKERFILE.slice(DOCKERFILE.indexOf('RUN')));

  const { stdout } = await bundle(['inspect', 'layout'], { cwd });
  expect(stdout).toContain('500 KB  /var/cache/big  (from layer 1, deleted)');
});

test('an image cannot steer the terminal', async () => {
  const folder = scratch();
  const config = { history: [{ created_by: '\x1b[2Jwiped' }], config: { Env: ['A=\x1b]0;x\x07'] } };
  writeLayout(folder, [await tarOf([['\x1b[31m/file', 'x']])], config);
  const { stdout } = await bundle(['inspect', `oci:${folder}`]);
  expect(stdout).toContain('\\x1b[2Jwiped');
  expect(stdout).not.toContain('\x1b');
});

test('a name with no transport says how to write it', async () => {
  expect((await tryBundle(['inspect', 'nginx:1.25'])).stderr).toContain('write docker://nginx:1.25');
});
