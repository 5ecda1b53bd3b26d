import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const DEAR = 'x'.repeat(6_000_000);
const manyCommands = Object.fromEntries(Array.from({ length: 51 }, (_, index) => [`/usr/bin/tool${index}`, elf()]));

test.each([
  [
    "its package's data and settings, less documentation",
    { '/usr/bin/app': elf(), '/usr/share/app/a': '', '/etc/app.conf': '', '/usr/share/doc/app/a': '' },
    ['/etc/app.conf', '/usr/share/app/a'],
  ],
  [
    'a link to data in its own bin folder',
    { '/usr/share/app/bin/app': elf(), '/usr/share/app/bin/a.jar': { link: '../a.jar' }, '/usr/share/app/a.jar': '' },
    ['/usr/share/app/a.jar', '/usr/share/app/bin/a.jar'],
  ],
  [
    'data that is only called like an archive',
    { '/usr/bin/app': elf(), '/usr/share/app/words.a': '', '/usr/lib/app/libapp.a': '' },
    ['/usr/share/app/words.a'],
  ],
  [
    'nothing that is there for an init system',
    { '/usr/bin/app': elf(), '/usr/lib/systemd/system/other.service': '', '/etc/logrotate.d/app': '' },
    [],
  ],
  [
    'no test data, and so none of its libraries',
    { '/usr/bin/app': elf(), '/usr/share/app/a': '', '/usr/share/app/testdata/b': elf({ needs: ['libx.so'] }) },
    ['/usr/share/app/a'],
  ],
  [
    'for a side tool, what it names',
    { '/usr/bin/fmt': elf({ strings: ['/usr/share/app/a'] }), '/usr/bin/app': elf(), '/usr/share/app/a': DEAR },
    ['/usr/share/app/a'],
  ],
  [
    'for a side tool, the rest if it is cheap',
    { '/usr/bin/fmt': elf(), '/usr/bin/app': elf(), '/usr/share/app/a': '' },
    ['/usr/share/app/a'],
  ],
  [
    'for one tool of many, only what is called after it',
    { '/usr/bin/dump': elf(), ...manyCommands, '/usr/share/dump/a': '', '/usr/share/other/a': '' },
    ['/usr/share/dump/a'],
  ],
])('%s', async (_, files, expected) => {
  const result = await planned({
    packages: { app: { files } },
    files: { '/usr/lib/libx.so': elf({ soname: 'libx.so' }) },
  });
  expect(result.by('packages/own-data')).toEqual(expected);
});

test("a side tool does not inherit its package's dear data, and says how to get it", async () => {
  const files = { '/usr/bin/fmt': elf(), '/usr/bin/app': elf(), '/usr/share/app/a': DEAR };
  const result = await planned({ packages: { app: { files } } });
  expect(result.by('packages/own-data')).toEqual([]);
  expect(result.skipped).toMatchObject([
    { rule: 'packages/own-data', size: DEAR.length, flag: '--include /usr/share/app' },
  ]);
  expect(result.hints).toEqual([expect.stringMatching(/6.0 MB.*--include \/usr\/share\/app$/)]);
});

test('a link to a dear public library stays out, whichever of its packages has it', async () => {
  const packages = {
    app: { Depends: 'libbig1', files: { '/usr/bin/app': elf(), '/usr/lib/app/a': '' } },
    libbig1: {
      Source: 'app',
      files: {
        '/usr/lib/libbig.so.1': elf({ soname: 'libbig.so.1', size: DEAR.length }),
        '/usr/lib/app/libbig.so.1': { link: '../libbig.so.1' },
      },
    },
  };
  expect((await planned({ packages })).by('packages/own-data')).toEqual(['/usr/lib/app/a']);
});

test.each([
  ['app', ['/usr/share/app/a', '/usr/share/app/lent', '/usr/share/lent/a']],
  ['fmt', ['/usr/share/app/a']],
])("a link to another package's dear folder is followed for the main program alone: %s", async (name, expected) => {
  const program = elf({ strings: ['/usr/share/app'] });
  const data = { '/usr/share/app/a': '', '/usr/share/app/lent': { link: '../lent' } };
  const packages = {
    app: { files: { '/usr/bin/app': program, '/usr/bin/fmt': program, ...data } },
    lent: { files: { '/usr/share/lent/a': DEAR } },
  };
  expect((await planned({ packages, inputs: [`/usr/bin/${name}`] })).by('packages/own-data')).toEqual(expected);
});

test('a dependency that has only data comes whole, and so do those behind it', async () => {
  const packages = {
    app: { Depends: 'words', files: { '/usr/bin/app': elf() } },
    words: { Depends: 'letters', files: { '/usr/share/words/a': '' } },
    letters: { files: { '/usr/share/letters/a': '' } },
  };
  const result = await planned({ packages });
  expect(result.by('packages/data-packages')).toEqual(['/usr/share/letters/a', '/usr/share/words/a']);
});

test("of another program's package, and of recommended data, comes what the code names", async () => {
  const packages = {
    app: {
      Depends: 'other',
      Recommends: 'extra',
      files: { '/usr/bin/app': elf({ strings: ['/usr/share/named', '/usr/share/offered'] }) },
    },
    other: { files: { '/usr/bin/other': elf(), '/usr/share/named/a': '', '/usr/share/other/a': '' } },
    extra: { files: { '/usr/share/offered/a': '', '/usr/share/extra/a': '' } },
  };
  expect((await planned({ packages })).by('packages/named-data')).toEqual([
    '/usr/share/named/a',
    '/usr/share/offered/a',
  ]);
});

test("of a package's portable files, only those called like a plug-in or a key are opened", async () => {
  const KEY = `-----BEGIN PRIVATE KEY-----\n${'A'.repeat(64)}\n-----END PRIVATE KEY-----\n`;
  const sample = { text: elf({ needs: ['libx.so'] }).text, mode: 0o644 };
  const files = { '/usr/bin/app': elf(), '/usr/share/app/sample': sample, '/usr/share/app/test.pem': KEY };
  const result = await planned({
    packages: { app: { files } },
    files: { '/usr/lib/libx.so': elf({ soname: 'libx.so' }), '/usr/share/app/local': KEY },
  });
  expect([result.by('packages/own-data'), result.entry('/usr/lib/libx.so')]).toEqual([
    ['/usr/share/app/sample'],
    undefined,
  ]);
});

test('a command in a private folder comes with its link on PATH', async () => {
  const files = {
    '/usr/lib/app/bin/app': elf({ imports: ['execvp'], strings: ['stage'] }),
    '/usr/lib/app/bin/stage': elf(),
  };
  const result = await planned({
    packages: { app: { files } },
    files: { '/usr/bin/stage': { link: '../lib/app/bin/stage' } },
  });
  expect(result.by('children/program')).toEqual(['/usr/bin/stage', '/usr/lib/app/bin/stage']);
});

test.each([
  ['cc', ['/usr/libexec/cc/cc1']],
  ['cov', []],
])("a toolchain's prefix does not make %s its main program", async (name, expected) => {
  const files = {
    '/usr/bin/x86_64-linux-gnu-cc': elf(),
    '/usr/bin/x86_64-linux-gnu-cov': elf({ strings: ['/proc/self/exe', 'libbacktrace'] }),
    '/usr/libexec/cc/cc1': DEAR,
  };
  const result = await planned({
    packages: { 'cc-x86-64-linux-gnu': { files } },
    inputs: [`/usr/bin/x86_64-linux-gnu-${name}`],
  });
  expect(result.by('packages/own-data')).toEqual(expected);
});

test('a tool of one JDK brings nothing of the JDK beside it', async () => {
  const files = {
    '/usr/lib/jvm/jdk-17/lib/jexec': elf(),
    '/usr/lib/jvm/jdk-17/release': '',
    '/usr/lib/jvm/.jdk-17.jinfo': '',
  };
  const result = await planned({ packages: { jdk: { files } }, files: { '/usr/lib/jvm/other-25/release': '' } });
  expect(result.by('packages/own-data')).toEqual(['/usr/lib/jvm/.jdk-17.jinfo', '/usr/lib/jvm/jdk-17/release']);
});
