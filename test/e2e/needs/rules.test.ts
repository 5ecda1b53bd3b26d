import { cpSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { bundled, needing, worksBundled } from '../../support/needs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const LIB = '/usr/lib/x86_64-linux-gnu';
const lines = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');
const names = (path) => lines(path).map((line) => line.split(':')[0]);
const bareRoot = async (...programs) => (await bundled([...programs, '--without', 'all'])).folder;

test('--without all leaves the bare closure, and says nothing', async () => {
  const { files, report } = await planOf(['curl', '--without', 'all']);
  const rules = [...files.values()].map(({ reason }) => reason.split(/[:,]/)[0]);
  expect([...new Set(rules)].sort()).toEqual(['input', 'interpreter', 'ld.so.cache']);
  expect(report.hints).toEqual([]);
});

test('a wrong rule is a wrong call', async () => {
  const { exitCode, stderr } = await tryBundle(['jq', '--with', 'tzdate', `${scratch()}/out`]);
  expect([exitCode, stderr]).toEqual([
    2,
    'error: cannot use --with tzdate: there is no such rule\nhint: did you mean tzdata?',
  ]);
});

describe('accounts', () => {
  test("are never the builder's", async () => {
    const root = writeTree(await bareRoot('id'), {
      'etc/passwd': 'root:x:0:0:Secret:/root:/bin/zsh\nbuilder:x:1000:1000::/home/builder:/bin/sh\n',
    });
    const { folder } = await bundled(['--root', root, 'id']);
    expect([names(`${folder}/etc/passwd`), names(`${folder}/etc/group`)]).toEqual(
      Array(2).fill(['root', 'nobody', 'nonroot']),
    );
    expect(readFileSync(`${folder}/etc/passwd`, 'utf8')).not.toContain('Secret');
  });

  test.each([
    ['nonroot', 65532, 65532, 'uid=65532(nonroot) gid=65532(nonroot)', '/home/nonroot'],
    ['shop', 1000, 1000, 'uid=1000(shop) gid=1000(shop)', '/home/shop'],
    ['4321', 4321, 4321, 'uid=4321(user4321) gid=4321(user4321)', '/home/user4321'],
    ['4321:8765', 4321, 8765, 'uid=4321(user4321) gid=8765(group8765)', '/home/user4321'],
    ['www-data:nonroot', 33, 65532, 'uid=33(www-data) gid=65532(nonroot)', '/home/www-data'],
  ])('--user %s has an entry and a home', async (user, uid, gid, printed, home) => {
    const { folder } = await bundled(['id', '--user', user]);
    expect((await execa('chroot', [`--userspec=+${uid}:+${gid}`, folder, '/usr/bin/id'])).stdout).toContain(printed);
    expect(statSync(folder + home)).toMatchObject({ uid, gid });
  });

  test("yield to the user's own file", async () => {
    const at = writeTree(scratch(), { passwd: 'me:x:0:0::/:/bin/sh\n' });
    const { folder } = await bundled(['id', '--add', `${at}/passwd`, '/etc/passwd']);
    expect((await runIn(folder, ['id', '-un'])).stdout).toBe('me');
  });

  test("extend a base's", async () => {
    const base = writeTree(scratch(), {
      'etc/passwd': 'theirs:x:1000:1000::/:/bin/sh',
      'etc/group': 'theirs:x:1000:\n',
      'etc/nsswitch.conf': 'passwd: files\n',
    });
    await bundled(['id', '--merge', '--user', 'shop'], base);
    expect(lines(`${base}/etc/passwd`)).toEqual([
      'theirs:x:1000:1000::/:/bin/sh',
      'shop:x:1001:1001:shop:/home/shop:/sbin/nologin',
    ]);
    expect(lines(`${base}/etc/nsswitch.conf`)).toEqual(['passwd: files']);
  });

  test.each([[[]], [['-static']]])('are found on musl %j', async (flags) => {
    expect((await worksBundled([needing(`${scratch()}/app`, { WHOAMI: 1 }, flags, 'musl-gcc')])).stdout).toBe(
      'root https',
    );
  });
});

describe('NSS modules', () => {
  test('those that are named are loaded in the image, and a missing one is warned of', async () => {
    const { folder, report } = await bundled(['id', '--nss-modules', 'compat,absent,dns']);
    expect(lines(`${folder}/etc/nsswitch.conf`)).toEqual(
      expect.arrayContaining(['passwd: compat absent', 'hosts: absent dns']),
    );
    expect((await runIn(folder, ['id', '-un'])).stdout).toBe('root');
    expect(report.warnings).toEqual(['the source has no libnss_absent.so.2 for --nss-modules absent']);
  });

  test('files and dns are copied only for a glibc before 2.34', async () => {
    const root = await bareRoot('getent');
    for (const name of ['libnss_files.so.2', 'libnss_dns.so.2'])
      cpSync(realpathSync(`${LIB}/${name}`), `${root}${LIB}/${name}`);
    const modules = async () =>
      [...(await planOf(['--root', root, 'getent'])).files.keys()].filter((path) => path.includes('libnss_'));
    expect(await modules()).toEqual([]);

    const loader = `${root}${LIB}/ld-linux-x86-64.so.2`;
    writeFileSync(
      loader,
      readFileSync(loader, 'latin1').replace(/release version 2\.\d\d/, 'release version 2.31'),
      'latin1',
    );
    expect(await modules()).toEqual([`${LIB}/libnss_dns.so.2`, `${LIB}/libnss_files.so.2`]);
  });
});

test.each([
  [
    'Alpine',
    { 'etc/ssl/certs/ca-certificates.crt': 'CA', 'etc/ssl/cert.pem': { link: 'certs/ca-certificates.crt' } },
    ['/etc/ssl/cert.pem'],
  ],
  [
    'older Debian',
    { 'etc/ssl/certs/ca-certificates.crt': 'CA', 'usr/lib/ssl/certs': { link: '/etc/ssl/certs' } },
    ['/usr/lib/ssl/cert.pem'],
  ],
  [
    'RHEL',
    {
      'etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem': 'CA',
      'etc/pki/tls/certs/ca-bundle.crt': { link: '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem' },
      'etc/pki/tls/cert.pem': { link: '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem' },
    },
    ['/etc/pki/tls/cert.pem', '/etc/pki/tls/certs/ca-bundle.crt'],
  ],
])("the CA store is where %s's TLS libraries read it", async (_, layout, paths) => {
  const root = writeTree(await bareRoot('cat', '--include', `${LIB}/libssl.so.3`), layout);
  const { folder } = await bundled(['--root', root, 'cat', '--include', `${LIB}/libssl.so.3`]);
  for (const path of paths) expect((await runIn(folder, ['cat', path])).stdout).toBe('CA');
});

test('a static program that names the CA store gets it', async () => {
  const app = needing(`${scratch()}/app`, { READS: '/etc/ssl/certs/ca-certificates.crt' }, ['-static']);
  expect((await worksBundled([app], { flags: ['--without', 'data'] })).stdout).toBe('-----BEGIN CERTIFICATE-----');
});

test('one locale is taken out of an archive, with the module for its character set', async () => {
  const root = writeTree((await bundled(['date', 'wc', '--without', 'all', '--with', 'gconv'])).folder, {
    'usr/lib/locale': null,
  });
  await execa('localedef', ['--prefix', root, '-i', 'de_DE', '-f', 'ISO-8859-15', 'de_DE.ISO-8859-15']);
  const env = { LC_ALL: 'de_DE.ISO-8859-15' };
  const { folder, files } = await bundled(['--root', root, 'date', '--env', `LC_ALL=${env.LC_ALL}`]);
  expect((await runIn(folder, ['date', '-d', '@0', '+%A'], { env })).stdout).toBe('Donnerstag');
  expect([...files.keys()].filter((path) => /locale-archive|gconv\/.*\.so/.test(path))).toEqual([
    `${LIB}/gconv/ISO8859-15.so`,
  ]);
});

test('a zone or locale that the source lacks is warned of, and one that needs no file is not', async () => {
  const warningsFor = async (...env) =>
    (await planOf(['date', ...env.flatMap((each) => ['--env', each])])).report.warnings;
  expect(await warningsFor('TZ=Europe/Atlantis', 'LANG=xx_XX.UTF-8')).toEqual([
    'the source has no time zone Europe/Atlantis, so the image will use UTC',
    'the source has no locale xx_XX.UTF-8; make it there with localedef, or use C.UTF-8',
  ]);
  expect(await warningsFor('TZ=CET-1CEST,M3.5.0,M10.5.0/3', 'LANG=C')).toEqual([]);
});

test.each([false, true])(
  "--with shell adds busybox's commands beside the image's own (--root: %s)",
  async (isRooted) => {
    const { folder } = await bundled([
      'sed',
      '--with',
      'shell',
      ...(isRooted ? ['--root', await bareRoot('sed')] : []),
    ]);
    const { stdout } = await runIn(folder, [
      '/bin/sh',
      '-c',
      'echo b a | tr " " "\\n" | sort | head -1; /usr/bin/sed --version | head -1',
    ]);
    expect(stdout).toMatch(/^a\n.*GNU sed/);
  },
);

test('--with shell leaves a command that a script needs as it is', async () => {
  const { files } = await planOf(['egrep', '--with', 'shell']);
  expect([files.get('/usr/bin/grep').type, files.get('/usr/bin/awk').type]).toEqual(['file', 'symlink']);
});

test('hints name a flag, are about the program itself, and stop once the flag is given', async () => {
  const hintsFor = async (...args) => (await planOf(args)).report.hints;
  expect(await hintsFor(needing(`${scratch()}/app`, { LOADS: 0 }))).toEqual([
    'app calls dlopen: if it loads plug-ins, find them with --dynamic or add them with --include',
  ]);
  expect(await hintsFor('iconv')).toContainEqual(expect.stringContaining('--with gconv'));
  expect(await hintsFor('iconv', '--with', 'gconv')).not.toContainEqual(expect.stringContaining('--with gconv'));
  expect(await hintsFor(program(`${scratch()}/app`, { needs: ['-l:libselinux.so.1', '-l:libstdc++.so.6'] }))).toEqual(
    [],
  );
});
