import { existsSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { bundle, PROJECT, tryBundle } from '../../support/cli.js';
import { configOf } from '../../support/images.js';
import { freePort } from '../../support/ports.js';
import { scratch, writeTree } from '../../support/scratch.js';

const FILES = {
  'app/run': { text: '', mode: 0o4755 },
  'app/a.txt': '',
  'app/sub/b.txt': '',
  'app/link': { link: 'sub' },
};

/** Bundles `true` into a layer. Returns what was said, and a function from paths to their `mode uid/gid`. */
async function layerOf(...flags) {
  const cwd = writeTree(scratch(), FILES);
  const { stderr } = await bundle(['true', 'tar:layer.tar', ...flags], { cwd });
  const { stdout } = await execa('tar', ['--numeric-owner', '-tvf', `${cwd}/layer.tar`]);
  const rows = stdout.split('\n').map((line) => line.split(/ +/));
  const all = new Map(rows.map((row) => [`/${row[5].replace(/\/$/, '')}`, `${row[0]} ${row[1]}`]));
  return { stderr, facts: (...paths) => paths.map((path) => all.get(path)) };
}

describe('with --user', () => {
  test('the volumes and the working folder that we make are its own, but not their parents or contents', async () => {
    const flags = ['--volume', '/var/data', '--workdir', '/srv', '--add', 'app/a.txt', '/srv/a.txt'];
    const { facts } = await layerOf('--user', '1000:50', ...flags);
    expect(facts('/var/data', '/srv')).toEqual(['drwxr-xr-x 1000/50', 'drwxr-xr-x 1000/50']);
    expect(facts('/var', '/srv/a.txt')).toEqual(['drwxr-xr-x 0/0', '-rw-r--r-- 0/0']);
  });

  test('a volume that was copied keeps its owner, with a hint until --chown changes it', async () => {
    const flags = ['--user', '1000', '--add', 'app', '/app', '--volume', '/app'];
    const kept = await layerOf(...flags);
    expect(kept.facts('/app')).toEqual(['drwxr-xr-x 0/0']);
    expect(kept.stderr).toContain('add --chown 1000:1000 /app');
    expect((await layerOf(...flags, '--chown', '1000:1000', '/app')).stderr).not.toContain('hint');
  });

  test("a base's folder keeps its owner", async () => {
    const base = `oci:${scratch()}/base`;
    await bundle(['true', base, '--mkdir', '/data']);
    const { facts } = await layerOf('--from', base, '--user', '1000', '--volume', '/data', '--volume', '/new');
    expect(facts('/data', '/new')).toEqual([undefined, 'drwxr-xr-x 1000/1000']);
  });

  test('a name gets a hint with its numbers', async () => {
    expect((await layerOf('--user', 'nonroot')).stderr).toMatch(/runAsNonRoot.* 65532:65532/);
    for (const user of ['65532', '65532:nonroot', 'root'])
      expect((await layerOf('--user', user)).stderr).not.toContain('hint');
  });
});

describe('--chown and --chmod', () => {
  const add = ['--add', 'app', '/app'];

  test('change a folder with what is in it, in order, and a new owner takes the setuid bit away', async () => {
    const owners = ['--chown', 'nonroot', '/app', '--chown', ':0', '/app/sub'];
    const { facts } = await layerOf(...add, ...owners, '--chmod', 'g=u', '/app/sub', '--chmod', '400', '*/a.txt');
    expect(facts('/app', '/app/run', '/app/a.txt', '/app/sub/b.txt', '/usr')).toEqual([
      'drwxr-xr-x 65532/65532',
      '-rwxr-xr-x 65532/65532',
      '-r-------- 65532/65532',
      '-rw-rw-r-- 65532/0',
      'drwxr-xr-x 0/0',
    ]);
  });

  test('follow a link that is named, and take / for everything', async () => {
    const { facts } = await layerOf(...add, '--chown', '1', '/', '--chown', '7', '/app/link');
    expect(facts('/app/sub/b.txt', '/usr')).toEqual(['-rw-r--r-- 7/7', 'drwxr-xr-x 1/1']);
  });

  test('warn of a pattern that matches nothing', async () => {
    expect((await layerOf('--chmod', '700', '/absent')).stderr).toContain('--chmod 700 /absent matches nothing');
  });
});

describe('--init', () => {
  const commandOf = async (...args) => {
    const image = `oci:${scratch()}/image`;
    await bundle([...args, image, '--init']);
    const { Entrypoint, Cmd } = (await configOf(image)).config;
    return [Entrypoint, Cmd];
  };

  test('goes in front of the command, whoever gave that, and only once', async () => {
    const tini = ['/usr/bin/tini', '--'];
    expect(await commandOf('/usr/bin/id', '--cmd', '-u')).toEqual([[...tini, '/usr/bin/id'], ['-u']]);
    expect(await commandOf('--cmd', 'id -u')).toEqual([tini, ['id', '-u']]);
    const base = `oci:${scratch()}/base`;
    await bundle(['/usr/bin/id', base, '--cmd', '-g', '--init']);
    expect(await commandOf('sed', 'true', '--from', base)).toEqual([[...tini, '/usr/bin/id'], ['-g']]);
  });

  test("takes this machine's static tini for a root that has none, unless that is for another CPU", async () => {
    const [root, out] = [scratch(), scratch()];
    program(`${root}/native`, { flags: ['-static'] });
    program(`${root}/foreign`, { flags: ['-static'], compiler: 'aarch64-linux-gnu-gcc' });
    await bundle(['--root', root, '/native', out, '--init']);
    expect((await execa('chroot', [out, '/usr/bin/tini', '-s', '--', '/native'])).stdout).toBe('native');
    const { stderr } = await tryBundle(['--root', root, '/foreign', scratch(), '--init']);
    expect(stderr).toContain("there is no tini for the program's processor");
  });

  test('is not suggested again by the test of a server', async () => {
    const port = `${await freePort()}`;
    const server = [
      '--dynamic-arg',
      `${PROJECT}/docker/examples/python/server.py`,
      '--env',
      `PORT=${port}`,
      '--env',
      'HOST=127.0.0.1',
    ];
    const { stderr } = await bundle(['/usr/bin/python3', scratch(), ...server, '--expose', port, '--test', '--init']);
    expect(stderr).toContain('the test passed');
    expect(stderr).not.toContain('--init');
  });
});

test("timings go with the health check, or change the base's", async () => {
  const cwd = scratch();
  const timings = [
    '--healthcheck-interval',
    '1m30s',
    '--healthcheck-timeout',
    '500ms',
    '--healthcheck-start-period',
    '2',
  ];
  await bundle(['true', 'oci:base', '--healthcheck', 'true', ...timings], { cwd });
  const changes = ['--healthcheck-retries', '5', '--to', 'out', '--dockerfile', 'Dockerfile'];
  await bundle(['true', 'oci:top', '--from', 'oci:base', ...changes], { cwd });
  const expected = { Test: ['CMD', 'true'], Interval: 90e9, Timeout: 0.5e9, StartPeriod: 2e9, Retries: 5 };
  expect((await configOf(`oci:${cwd}/top`)).config.Healthcheck).toEqual(expected);
  expect(readFileSync(`${cwd}/Dockerfile`, 'utf8')).toContain(
    'HEALTHCHECK --interval=90s --timeout=0.5s --start-period=2s --retries=5 CMD ["true"]',
  );
});

test.each([
  ['--chown /data 1000', 'it is not USER'],
  ['--chown 99999999999 /data', 'it is not USER'],
  ['--chown no-such-user /usr', "no-such-user is not in the image's /etc/passwd"],
  ['--chmod 999 /usr', 'it is not a mode'],
  ['--healthcheck-interval 5s', 'there is no health check'],
  ['--healthcheck none --healthcheck-retries 1', 'there is no health check'],
  ['--healthcheck true --healthcheck-timeout 5d', 'it is not a time'],
  ['--healthcheck true --healthcheck-timeout 0.1ms', 'it is not a time'],
  ['--healthcheck true --healthcheck-retries 1.5', 'it is not a whole number'],
])('%s is refused', async (flags, message) => {
  const out = `${scratch()}/out`;
  const { failed, stderr } = await tryBundle(['true', out, ...flags.split(' ')]);
  expect([failed, existsSync(out)]).toEqual([true, false]);
  expect(stderr).toContain(message);
});
