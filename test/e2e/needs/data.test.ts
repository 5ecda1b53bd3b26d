import { readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { bundled, needing, worksBundled } from '../../support/needs.js';
import { installRpms, writeApk, writeDpkg } from '../../support/packages.js';
import { bundleAsUser } from '../../support/privileges.js';
import { scratch, writeTree } from '../../support/scratch.js';

const filesBy = (files, rule) =>
  [...files.values()]
    .filter(({ type, reason }) => type !== 'directory' && reason.startsWith(rule))
    .map(({ path }) => path);

/** A root with libc and a program `tool`, whose packages each have something that it needs and something that it does not. */
async function toolRoot() {
  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  const far = library(`${root}/usr/lib/libfar.so.1`, { says: '/usr/share/far/world' });
  const near = library(`${root}/usr/lib/libnear.so.1`, { says: '/usr/share/near/table', needs: [far] });
  needing(`${root}/usr/bin/tool`, { READS: '/usr/share/tool/greeting' }, [
    '-Wl,--no-as-needed',
    near,
    `-Wl,-rpath-link,${root}/usr/lib`,
  ]);
  library(`${root}/usr/lib/tool/plugin.so`, { needs: [library(`${root}/usr/lib/libextra.so.1`)] });
  program(`${root}/usr/bin/other`);
  const packages = {
    tool: [
      '/usr/bin/tool',
      '/usr/bin/other',
      '/usr/lib/tool/plugin.so',
      '/etc/tool.conf',
      '/usr/share/doc/tool/README',
      '/usr/share/locale/de/tool.mo',
      '/usr/include/tool.h',
      '/usr/lib/tool/static.a',
      '/usr/share/zsh/_tool',
    ],
    'tool-data': ['/usr/share/tool/greeting'],
    libnear: ['/usr/lib/libnear.so.1', '/usr/share/near/table', '/usr/share/unnamed/big'],
    libfar: ['/usr/lib/libfar.so.1', '/usr/share/far/world'],
    libextra: ['/usr/lib/libextra.so.1'],
  };
  const plain = [
    ...Object.values(packages)
      .flat()
      .filter((path) => !/\.so|\/bin\//.test(path)),
    '/usr/lib/tool/generated-index',
  ];
  writeTree(root, Object.fromEntries(plain.map((path) => [path, 'hello\n'])));
  return { root, packages };
}

const withFiles = (packages, fields) =>
  Object.fromEntries(Object.entries(packages).map(([name, files]) => [name, { files, ...fields[name] }]));
const MANAGERS = {
  dpkg: (root, packages) =>
    writeDpkg(root, withFiles(packages, { tool: { Depends: 'tool-data, libnear' }, libnear: { Depends: 'libfar' } })),
  apk: (root, packages) =>
    writeApk(
      root,
      withFiles(packages, {
        tool: { D: 'tool-data so:libnear.so.1' },
        libnear: { p: 'so:libnear.so.1=1', D: 'libfar' },
      }),
    ),
  rpm: (root, packages) =>
    installRpms(
      root,
      withFiles(packages, { tool: { Requires: 'tool-data, libnear' }, libnear: { Requires: 'libfar' } }),
    ),
};

test.each(Object.keys(MANAGERS))(
  '%s: a program brings its runtime files, and --package all of a package',
  async (manager) => {
    const { root, packages } = await toolRoot();
    MANAGERS[manager](root, packages);

    const { folder, files } = await bundled(['--root', root, '/usr/bin/tool']);
    expect(filesBy(files, 'data')).toEqual([
      '/etc/tool.conf',
      '/usr/lib/tool/generated-index',
      '/usr/lib/tool/plugin.so',
      '/usr/share/near/table',
      '/usr/share/tool/greeting',
    ]);
    expect(files.get('/usr/lib/libextra.so.1').package).toBe('libextra');
    expect(files.get('/usr/share/tool/greeting').reason).toBe('data: package tool-data, needed by /usr/bin/tool');
    expect((await runIn(folder, ['tool'])).stdout).toMatch(/hello$/);

    const whole = await bundled(['--root', root, '--package', 'tool', '--without', 'all']);
    expect(filesBy(whole.files, '--package')).toEqual([
      '/etc/tool.conf',
      '/usr/bin/other',
      '/usr/bin/tool',
      '/usr/lib/tool/generated-index',
      '/usr/lib/tool/plugin.so',
      '/usr/share/zsh/_tool',
    ]);
    expect(whole.files.has('/usr/lib/libfar.so.1')).toBe(true);
  },
);

test('--package brings alternatives and generated files', async () => {
  const { folder, files } = await bundled([
    '--package',
    'ca-certificates',
    '--package',
    `${basename(realpathSync('/usr/bin/php'))}-cli`,
  ]);
  expect(files.get('/etc/ssl/certs/ca-certificates.crt').reason).toBe('--package: ca-certificates');
  expect((await runIn(folder, ['php', '-r', 'echo 6 * 7;'])).stdout).toBe('42');
});

test('--package names the nearest package that is installed', async () => {
  const { exitCode, stderr } = await tryBundle(['--package', 'ca-certificate', `${scratch()}/out`]);
  expect([exitCode, stderr]).toEqual([
    1,
    'error: cannot add the package ca-certificate: it is not installed\nhint: did you mean ca-certificates?',
  ]);
});

test('a program from no package brings what is called after it or named in it, under its prefix', async () => {
  const prefix = writeTree(scratch(), {
    'share/tables/first': 'hello\n',
    'share/app/theme': '',
    'share/other/big': '',
    'etc/app.conf': '',
  });
  const app = needing(`${prefix}/bin/app`, { READS: `${prefix}/share/tables/first` });
  const { files } = await worksBundled([app]);
  expect(filesBy(files, 'data')).toEqual(
    ['etc/app.conf', 'share/app/theme', 'share/tables/first'].map((path) => `${prefix}/${path}`),
  );
});

test('a program of our own that links to libmagic gets its database', async () => {
  const app = program(`${scratch()}/app`, { needs: ['-l:libmagic.so.1'] });
  expect((await planOf([app])).files.get('/usr/lib/file/magic.mgc').package).toBe('libmagic-mgc');
});

test('.note.dlopen counts unless it only suggests', async () => {
  const at = scratch();
  for (const name of ['first', 'second', 'third']) library(`${at}/lib${name}.so.1`);
  const note = [
    { soname: ['libabsent.so.2', 'libfirst.so.1'], priority: 'required' },
    { soname: ['libsecond.so.1'] },
    { soname: ['libthird.so.1'], priority: 'suggested' },
  ];
  const app = needing(`${at}/app`, { LOADS: 0, NOTE: JSON.stringify(note) }, ['-Wl,-rpath,$ORIGIN']);
  const { files, stdout } = await worksBundled([app, 'libfirst.so.1']);
  expect(stdout).toBe('libfirst.so.1');
  expect(filesBy(files, 'data: .note.dlopen')).toEqual([`${at}/libfirst.so.1`, `${at}/libsecond.so.1`]);
});

test('a library that a program loads by name comes, and brings needs of its own', async () => {
  const { files } = await worksBundled([needing(`${scratch()}/app`, { LOADS: 'libssl.so.3' })]);
  expect(files.get('/etc/ssl/certs/ca-certificates.crt').reason).toMatch(/^certs: libssl/);
});

test('a shell script brings the commands that it runs', async () => {
  const text = '#!/bin/sh\n# not perl\necho "b a; not ruby" | tr " " "\\n" | sort | egrep -v not\n';
  const at = writeTree(scratch(), { app: { text, mode: 0o755 } });
  const { files } = await worksBundled([`${at}/app`]);
  expect(filesBy(files, 'data: run by it').map((path) => path.split('/').at(-1))).toEqual([
    'egrep',
    'grep',
    'sort',
    'tr',
  ]);
});

test('a wrapper brings what it finds from its own place, and what its sourced files run', async () => {
  const text = '#!/bin/sh\nhere=${0%/*}\n. "$here/../lib/a.sh"\n"$here/server" | shout\nexec "$0.real"\n';
  const at = writeTree(scratch(), {
    'bin/start': { text, mode: 0o755 },
    'lib/a.sh': '. "$here/../lib/b.sh"\n',
    'lib/b.sh': 'shout() { tr a-z A-Z; }\nfalse && . "$here/../lib/a.sh"\n',
    'lib/unread.sh': '',
  });
  for (const name of ['server', 'start.real', 'unrelated']) program(`${at}/bin/${name}`);
  const { files, stdout } = await worksBundled([`${at}/bin/start`]);
  expect(stdout).toMatch(/^[A-Z].*\n[a-z]/);
  expect(filesBy(files, 'data')).toEqual([
    ...['bin/server', 'bin/start.real', 'lib/a.sh', 'lib/b.sh'].map((path) => `${at}/${path}`),
    '/usr/bin/tr',
  ]);
});

test('a sourced file stays out if it is more private than its script, or holds credentials', async () => {
  const text = '#!/bin/sh\n. "${0%/*}/open.sh"; . "${0%/*}/private.sh"; . "${0%/*}/.env"\n';
  const at = writeTree(scratch(), {
    start: { text, mode: 0o755 },
    'open.sh': 'a=1',
    'private.sh': { text: 'password=1', mode: 0o600 },
    '.env': 'password=1',
  });
  const { files, report } = await planOf([`${at}/start`]);
  expect(filesBy(files, 'data')).toEqual([`${at}/open.sh`]);
  expect(report.warnings).toEqual([expect.stringContaining(`left out ${at}/.env`)]);
});

test('a command is not taken for a function of its name that the program imports', async () => {
  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  needing(`${root}/usr/bin/tool`, { RUNS: 'helper' });
  for (const name of ['helper', 'execv']) program(`${root}/usr/bin/${name}`);
  writeDpkg(root, { tool: { files: ['/usr/bin/tool', '/usr/bin/helper', '/usr/bin/execv'] } });
  const { files } = await planOf(['--root', root, '/usr/bin/tool']);
  expect(filesBy(files, 'data')).toEqual(['/usr/bin/helper']);
});

test('a program brings a command whose full path it has in it; from a package, only one that every system has', async () => {
  await worksBundled([needing(`${scratch()}/app`, { RUNS: '/usr/bin/tr' }), 'a', 'b'], { input: 'a' });
  expect(filesBy((await planOf([needing(`${scratch()}/app`, { RUNS: '/usr/bin/su' })])).files, 'data')).toEqual([]);

  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  for (const name of ['basic', 'optional']) {
    program(`${root}/usr/bin/${name}`);
    needing(`${root}/usr/bin/runs-${name}`, { RUNS: `/usr/bin/${name}` });
  }
  writeDpkg(root, {
    tool: { files: ['/usr/bin/runs-basic', '/usr/bin/runs-optional'] },
    basic: { files: ['/usr/bin/basic'], Essential: 'yes' },
    optional: { files: ['/usr/bin/optional'] },
  });
  const { files } = await planOf(['--root', root, '/usr/bin/runs-basic', '/usr/bin/runs-optional']);
  expect(filesBy(files, 'data')).toEqual(['/usr/bin/basic']);
});

test('default settings bring what they name, but no state, no log, no unreadable file and nothing setuid', async () => {
  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  program(`${root}/usr/bin/tool`);
  writeTree(root, {
    'etc/tool/main.conf': 'words = /var/lib/tool/current\n# old = /usr/share/tool-old\n',
    'etc/tool/password': { text: 'secret', mode: 0o640 },
    'usr/lib/tool/helper': { text: 'x', mode: 0o4755 },
    'usr/lib/tool/logs': { link: '/var/log/tool' },
    'usr/share/tool-old/words': 'x',
    'var/lib/tool/current': { link: 'v2' },
    'var/lib/tool/v2/words': 'x',
    'var/lib/tool/state.db': 'x',
    'var/log/tool/access.log': 'x',
  });
  const listed = [
    '/usr/bin/tool',
    '/etc/tool/main.conf',
    '/usr/lib/tool/helper',
    '/usr/lib/tool/logs',
    '/var/lib/tool',
  ];
  const { files } = await planOf(['--root', writeDpkg(root, { tool: { files: listed } }), '/usr/bin/tool']);
  expect(filesBy(files, 'data')).toEqual([
    '/etc/tool/main.conf',
    '/usr/lib/tool/logs',
    '/var/lib/tool/current',
    '/var/lib/tool/v2/words',
  ]);
});

test('an ordinary user gets the same data', async () => {
  const { stdout } = await bundleAsUser(['--dry-run', '--json', '/usr/bin/openssl', '/nonexistent/out']);
  expect(JSON.parse(stdout).size).toBe((await planOf(['/usr/bin/openssl'])).report.size);
});

test('tar brings the compressors that it runs', async () => {
  expect((await worksBundled(['tar', '--mtime=@0', '-czf', '-', '-T', '/dev/null'])).stdout).not.toBe('');
});

test("nginx starts with Debian's settings, and has the account that they name", async () => {
  const { folder } = await bundled(['nginx']);
  expect((await runIn(folder, ['nginx', '-t'], { bwrap: ['--unshare-net'] })).stderr).toContain('test is successful');
  expect(readFileSync(`${folder}/etc/passwd`, 'utf8').match(/^[^:]+/gm)).toEqual([
    'root',
    'nobody',
    'nonroot',
    'www-data',
  ]);
});

test('a trace takes the place of data, unless both are asked for', async () => {
  const traced = ['/usr/bin/openssl', '--dynamic-arg', 'version'];
  expect(filesBy((await planOf(traced)).files, 'data')).toEqual([]);
  expect(filesBy((await planOf([...traced, '--with', 'data'])).files, 'data')).toContainEqual(
    expect.stringContaining('legacy.so'),
  );
});

test.each(['jq', 'sed', 'sqlite3', 'curl', 'clang-format', 'ffmpeg', process.execPath])(
  '%s stays within a twentieth and 300 KB of its bare closure',
  async (name) => {
    const [bare, full] = [await planOf([name, '--without', 'all']), await planOf([name])];
    expect(full.report.size).toBeLessThanOrEqual(bare.report.size * 1.05 + 300_000);
    expect(full.report.hints.length).toBeLessThanOrEqual(3);
    expect([...full.files.keys()].filter((path) => /\/bin\/(da|ba)?sh$/.test(path))).toEqual([]);
  },
);
