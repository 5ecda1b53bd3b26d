import { realpathSync, truncateSync } from 'node:fs';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { alternativesTo } from '../../src/packages/alternatives.js';
import { databaseOf } from '../../src/packages/database.js';
import { declaredLicensesOf } from '../../src/packages/licenses.js';
import { recordsOf } from '../../src/packages/records.js';
import { hostRoot } from '../../src/root/host-root.js';
import { writeApk, writeDpkg } from '../support/packages.js';
import { scratch, writeTree } from '../support/scratch.js';

const MERGED = { 'usr/bin': null, 'usr/lib': null, bin: { link: 'usr/bin' }, lib: { link: 'usr/lib' } };
const open = (folder) => databaseOf(hostRoot(folder));

test("this machine's packages are the ones that dpkg lists", () => {
  const format = '${db:Status-Status} ${Package} ${Version} ${Architecture} ${source:Package} ${source:Version}\n';
  const lines = execaSync('dpkg-query', ['--show', '--showformat', format]).stdout.split('\n');
  const theirs = lines
    .filter((line) => !/^(not-installed|config-files)/.test(line))
    .map((line) => line.replace(/^\S+ /, ''));
  const ours = open('/').packages.map((p) => `${p.name} ${p.version} ${p.architecture} ${p.source} ${p.sourceVersion}`);
  expect(ours.sort()).toEqual(theirs.sort());
});

test.each([
  ['/bin/sed', 'sed'],
  ['/usr/bin/id', 'coreutils'],
  ['/lib64/ld-linux-x86-64.so.2', 'libc6'],
  ['/usr/lib/x86_64-linux-gnu/libz.so.1', 'zlib1g'],
  ['/etc/services', 'netbase'],
  ['/etc/ssl/certs/ca-certificates.crt', undefined],
])('%s belongs to %s', (path, owner) => {
  expect(open('/').ownerOf(realpathSync(path))?.name).toBe(owner);
});

test('either spelling of a merged /usr is found', () => {
  const root = writeDpkg(writeTree(scratch(), MERGED), { old: { files: ['/bin/a'] }, new: { files: ['/usr/bin/b'] } });
  expect(['/usr/bin/a', '/usr/bin/b', '/usr/bin/c'].map((path) => open(root).ownerOf(path)?.name)).toEqual([
    'old',
    'new',
    undefined,
  ]);
  expect(open(root).filesOf(open(root).named('old')[0])).toContain('/usr/bin/a');
});

test('without a merged /usr the two spellings are two files', () => {
  const root = writeDpkg(writeTree(scratch(), { bin: null, 'usr/bin': null }), { old: { files: ['/bin/a'] } });
  expect(open(root).ownerOf('/usr/bin/a')).toBeUndefined();
});

test('a diverted file belongs to its package where it now is', () => {
  const root = writeDpkg(scratch(), {
    first: { files: ['/usr/bin/a', '/usr/bin/b'] },
    second: { files: ['/usr/bin/a'] },
  });
  writeTree(root, {
    'var/lib/dpkg/diversions': '/usr/bin/a\n/usr/bin/moved\nsecond\n/usr/bin/b\n/usr/bin/b.distrib\n:\n',
  });
  const owners = ['a', 'moved', 'b', 'b.distrib'].map((name) => open(root).ownerOf(`/usr/bin/${name}`)?.name);
  expect(owners).toEqual(['second', 'first', undefined, 'first']);
});

test('a few checksums are those that the whole list gives, also for a diverted file', () => {
  const [a, b, c] = ['a', 'b', 'c'].map((digit) => digit.repeat(32));
  const root = writeTree(writeDpkg(scratch(), { first: { files: ['/usr/bin/a', '/usr/bin/ab', '/usr/bin/c'] } }), {
    'var/lib/dpkg/info/first.md5sums': `${a}  usr/bin/a\n${b}  usr/bin/ab\n${c}  usr/bin/c`,
    'var/lib/dpkg/diversions': '/usr/bin/c\n/usr/bin/moved\n:\n',
  });
  const [pkg] = open(root).named('first');
  const sums = { '/usr/bin/a': a, '/usr/bin/ab': b, '/usr/bin/moved': c };
  expect(Object.fromEntries(pkg.checksums())).toEqual(sums);
  for (const [path, sum] of Object.entries(sums)) expect(pkg.checksums([path]).get(path)).toBe(sum);
});

test('many files at once get the same answers as one at a time', () => {
  const files = Array.from({ length: 40 }, (_, n) => `/usr/share/d${n % 5}/f${n}`);
  const root = writeDpkg(scratch(), {
    even: { files: files.filter((_, n) => n % 2 === 0) },
    some: { files: [files[1]] },
  });
  const together = open(root).ownersOf(files);
  expect(files.map((path) => together.get(path)?.pkg.name)).toEqual(
    files.map((path) => open(root).ownerOf(path)?.name),
  );
  expect(together.size).toBe(21);
});

test('in a large database, conffiles and the files of a package under its own name in /usr/local are found', () => {
  const many = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`p${n}`, { files: [`/usr/share/p${n}`] }]));
  const root = writeDpkg(scratch(), {
    ...many,
    settings: { files: ['/etc/odd/a.conf'], Conffiles: '\n /etc/odd/a.conf 0' },
    'toolkit-runtime': { files: ['/usr/local/toolkit-9/lib/libx.so'] },
    unrelated: { files: ['/opt/a/b'] },
  });
  const paths = [
    '/etc/odd/a.conf',
    '/usr/local/toolkit-9/lib/libx.so',
    '/opt/a/b',
    '/usr/share/p299',
    '/usr/local/bin/mine',
  ];
  expect(paths.map((path) => open(root).ownerOf(path)?.name)).toEqual([
    'settings',
    'toolkit-runtime',
    'unrelated',
    'p299',
    undefined,
  ]);
});

test('a removed package is not installed, and a held one is recorded as installed', () => {
  const root = writeDpkg(scratch(), {
    gone: { Status: 'deinstall ok config-files' },
    held: { Status: 'hold ok installed' },
  });
  expect(open(root).packages.map(({ record }) => record)).toEqual([
    'Package: held\nStatus: install ok installed\nArchitecture: amd64\nVersion: 1.0-1\n',
  ]);
});

test('dependencies are satisfied by the first choice that is installed or provided', () => {
  const root = writeDpkg(scratch(), {
    app: { Depends: 'absent | words (>= 2), libx1:any (>= 1), absent' },
    english: { Provides: 'words (= 3)' },
    libx1: { 'Multi-Arch': 'same' },
  });
  const database = open(root);
  const [app] = database.named('app');
  expect(database.satisfying(app.depends, app).map(({ name }) => name)).toEqual(['english', 'libx1']);
});

test('alternatives are the links that lead to the files now', () => {
  const root = writeTree(scratch(), {
    'usr/bin/mawk': '',
    'usr/bin/gawk': '',
    'usr/bin/awk': { link: '/etc/alternatives/awk' },
    'etc/alternatives/awk': { link: '/usr/bin/gawk' },
    'var/lib/dpkg/alternatives/awk': 'auto\n/usr/bin/awk\n\n/usr/bin/gawk\n10\n/usr/bin/mawk\n5\n\n',
  });
  expect(alternativesTo(hostRoot(root), new Set(['/usr/bin/gawk']))).toEqual(['/usr/bin/awk']);
  expect(alternativesTo(hostRoot(root), new Set(['/usr/bin/mawk']))).toEqual([]);
});

test("an image's record of another version stays beside ours, and one of the same version is extended", () => {
  const source = open(writeDpkg(scratch(), { a: { files: ['/a'] }, b: { files: ['/b'] }, c: { files: ['/c'] } }));
  const image = writeTree(writeDpkg(scratch(), { c: {} }), {
    'var/lib/dpkg/status.d/a': 'Package: a\nVersion: 0.9\nArchitecture: amd64\n',
    'var/lib/dpkg/status.d/b': 'Package: b\nVersion: 1.0-1\nArchitecture: amd64\n',
    'var/lib/dpkg/status.d/b.md5sums': `${'1'.repeat(32)}  old\n`,
  });
  const taken = new Map(source.packages.map((pkg) => [pkg, [{ listed: `/${pkg.name}`, path: `/${pkg.name}` }]]));
  const records = recordsOf(taken, hostRoot(image));
  expect([...records.keys()].map((path) => path.split('/').at(-1))).toEqual([
    'a:amd64',
    'a:amd64.md5sums',
    'b.md5sums',
  ]);
  expect(records.get('/var/lib/dpkg/status.d/b.md5sums')).toBe(`${'1'.repeat(32)}  old\n${'0'.repeat(32)}  b\n`);
});

test('apk: fields, provided names and files', () => {
  const root = writeApk(scratch(), {
    app: { o: 'suite', D: 'so:libz.so.1 !conflict data>=2', files: ['/usr/bin/app'] },
    zlib: { p: 'so:libz.so.1=1.3', L: 'Zlib', files: ['/lib/libz.so.1'] },
    data: {},
  });
  const database = open(root);
  const app = database.ownerOf('/usr/bin/app');
  expect(app).toMatchObject({ format: 'apk', name: 'app', version: '1.0-r0', source: 'suite', license: 'MIT' });
  expect(database.satisfying(app.depends, app).map(({ name }) => name)).toEqual(['zlib', 'data']);
});

test('any text is a database, if an empty one', () => {
  const root = scratch();
  const words = [
    'Package: a',
    'Version: 1',
    'Source: (',
    'Depends: |,(',
    'P:a',
    'V:1',
    'F:',
    'R:x',
    'D:!',
    'Format: x',
    'License: a or',
    '',
    ' ',
    '/x',
  ];
  const text = fc.array(fc.oneof(fc.constantFrom(...words), fc.string())).map((lines) => lines.join('\n'));
  const places = ['status', 'diversions', 'info/a.list', 'info/a.md5sums', 'status.d/a'].map(
    (name) => `var/lib/dpkg/${name}`,
  );
  fc.assert(
    fc.property(text, (content) => {
      const all = [
        ...places,
        'lib/apk/db/installed',
        'var/lib/rpmmanifest/container-manifest-2',
        'usr/share/doc/a/copyright',
      ];
      const database = open(writeTree(root, Object.fromEntries(all.map((path) => [path, content]))));
      for (const pkg of database.packages) {
        expect(pkg.name).not.toBe('');
        database.satisfying(pkg.depends, pkg);
        declaredLicensesOf(hostRoot(root), pkg);
      }
      database.ownerOf('/x');
      recordsOf(new Map(database.packages.map((pkg) => [pkg, []])), hostRoot(root));
    }),
  );
});

test("dpkg's status file is held to the size limit, though it is never read whole", () => {
  const root = writeTree(scratch(), { 'var/lib/dpkg/status': '' });
  truncateSync(`${root}/var/lib/dpkg/status`, 256_000_001);
  expect(() => open(root)).toThrow('it is larger than 256 MB');
});
