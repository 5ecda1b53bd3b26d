import { chownSync, readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { bundled, filesBy, needing, worksBundled } from '../../support/needs.js';
import { installRpms, writeApk, writeDpkg } from '../../support/packages.js';
import { bundleAsUser } from '../../support/privileges.js';
import { scratch, writeTree } from '../../support/scratch.js';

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

test('a script from a package with no machine code brings the libraries that it depends on, with their data', async () => {
  const { root, packages } = await toolRoot();
  writeTree(root, { 'usr/bin/script': { text: '#!/bin/true\n', mode: 0o755 } });
  const planned = async (Architecture) => {
    const all = withFiles(
      { ...packages, script: ['/usr/bin/script'] },
      { script: { Architecture, Depends: 'libnear' } },
    );
    return filesBy((await planOf(['--root', writeDpkg(root, all), '/usr/bin/script'])).files, 'data');
  };
  expect(await planned('all')).toEqual(['/usr/lib/libnear.so.1', '/usr/share/far/world', '/usr/share/near/table']);
  expect(await planned('amd64')).toEqual([]);
});

test('what a package installs for another program comes only if its own script names the place', async () => {
  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  const tree = {
    'usr/bin/tool': { text: '#!/bin/true\nmacros=/usr/share/aclocal\n', mode: 0o755 },
    'usr/share/aclocal/tool.m4': '',
    'usr/share/zsh/_tool': '',
  };
  writeTree(root, { ...tree, 'usr/share/aclocal/other.m4': '' });
  writeDpkg(root, { tool: { files: Object.keys(tree).map((path) => `/${path}`) } });
  const { files } = await planOf(['--root', root, '/usr/bin/tool']);
  expect(filesBy(files, 'data')).toEqual(['/usr/share/aclocal/tool.m4']);
});

test('a server gets the system account that owns the folder for its state, and no other', async () => {
  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  needing(`${root}/usr/bin/tool`, { WHOAMI: 1 });
  const owners = { '/var/spool/tool': 13, '/var/log/tool': 1000, '/usr/share/tool': 14 };
  writeTree(root, {
    ...Object.fromEntries(Object.keys(owners).map((folder) => [`${folder.slice(1)}/file`, ''])),
    'etc/passwd': 'proxy:x:13:13::/bin:/bin/sh\nidle:x:14:14::/:/bin/sh\nperson:x:1000:1000::/:/bin/sh\n',
    'etc/group': 'proxy:x:13:person\nidle:x:14:\n',
  });
  for (const [folder, id] of Object.entries(owners)) chownSync(root + folder, id, id);
  writeDpkg(root, { tool: { files: ['/usr/bin/tool', ...Object.keys(owners)] } });
  const { folder } = await bundled(['--root', root, '/usr/bin/tool']);
  const added = (name) => readFileSync(`${folder}/etc/${name}`, 'utf8').trim().split('\n').slice(3);
  expect(added('passwd')).toEqual([expect.stringMatching(/^proxy:x:13:13:/)]);
  expect(added('group')).toEqual(['proxy:x:13:']);
});

test("a package that depends on Java gets the runtime's other names, and not all that lies behind them", async () => {
  const { folder: root, files: java } = await bundled(['/usr/bin/java']);
  expect(java.get('/usr/lib/jvm/default-java').type).toBe('symlink');
  writeTree(root, {
    'usr/bin/tool': { text: '#!/usr/bin/java\n', mode: 0o755 },
    'usr/lib/jvm/default-java/jmods/java.base.jmod': '',
  });
  writeDpkg(root, {
    tool: { files: ['/usr/bin/tool'], Depends: 'default-jre-headless' },
    'default-jre-headless': { files: ['/usr/lib/jvm/default-java'], Source: 'java-common' },
  });
  const paths = [...(await planOf(['--root', root, '/usr/bin/tool'])).files.keys()];
  expect(paths.filter((path) => /default-java|jmods/.test(path))).toEqual(['/usr/lib/jvm/default-java']);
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
