import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const LARGE = 'x'.repeat(1e6);
const SOURCE_TREE = filesIn(
  '/app',
  'go.mod main.go Makefile README.md db/db.go db/steps/1.sql vendor/a/b.txt docs/a.txt',
);

test.each([
  ['a file', { 'config.yaml': '' }, 'openconfig.yamlfailed', ['config.yaml']],
  ['a pattern', { 'pages/a.html': '' }, 'xpages/*.htmly', ['pages/a.html']],
  ['a folder with a usual name', { 'static/a.css': '' }, 'astaticb', ['static/a.css']],
  ['a part of a folder with source code', {}, 'dbsteps', ['db/steps/1.sql']],
  [
    'a front end, and only as it is built',
    filesIn('ui', 'package.json src/a.ts dist/a.js'),
    'ui/dist',
    ['ui/dist/a.js'],
  ],
  ['a folder that is called like a source file', { 'conf.d/a': '' }, 'conf.d/*', ['conf.d/a']],
  ['a helper program', { resize: elf(), other: elf() }, './resize other', ['resize']],
  ['no source file', {}, '/app/main.go go.mod Makefile README.md vendor docs db/db.go', []],
  ['no large folder on a bare word', { 'data/dump': LARGE }, 'metadata', []],
  ['no large folder of a usual name that its sources do not spell', { 'public/a': LARGE }, 'publickey', []],
  ['a large folder that its sources spell', { 'data/a': LARGE, 'a.go': 'Join("data", name)' }, 'data', ['data/a']],
  ['settings that it names without their ending', { 'config.yaml': '' }, 'xconfigy', ['config.yaml']],
  ['what its settings name', { 'a.toml': 'pages = "site"', 'site/a': '' }, 'a.toml', ['a.toml', 'site/a']],
  ['a large folder that it opens', { 'data/dump': LARGE }, 'data/dump', ['data/dump']],
  ['nothing that it has embedded', { 'static/a.css': 'p{}'.repeat(99) }, `static/a.css${'p{}'.repeat(99)}`, []],
])('a compiled program gets %s', async (_, beside, pool, expected) => {
  const files = Object.fromEntries(Object.entries(beside).map(([name, content]) => [`/app/${name}`, content]));
  const { under } = await started('./server', { ...SOURCE_TREE, ...files, '/app/server': elf({ pool }) });
  expect(under('/app').filter((name) => name !== 'server')).toEqual(expected);
});

test('a compiled program gets what it names in the working folder, above its bin, and in full', async () => {
  const files = {
    '/opt/shop/bin/server': elf({ strings: ['../plugins', 'rates.csv', '/models/small.bin'] }),
    ...filesIn('', 'opt/shop/plugins/a.lua app/rates.csv models/small.bin models/large.bin'),
  };
  const { by } = await started('/opt/shop/bin/server', files);
  expect(by('application/named-by-program')).toEqual([
    '/app/rates.csv',
    '/models/small.bin',
    '/opt/shop/plugins/a.lua',
  ]);
});

test('one hint names the data that was left out beside a compiled program', async () => {
  const { hints } = await started('./server', {
    ...SOURCE_TREE,
    ...filesIn('/app', 'rates.csv'),
    '/app/server': elf(),
  });
  expect(hints).toEqual(['left out beside /app/server: db, rates.csv; add what it reads, as with --include /app/db']);
});

test('a program with no sources beside it gets a large folder of a usual name', async () => {
  const files = { '/app/server': elf({ pool: 'xstaticy' }), '/app/static/a.js': LARGE };
  expect((await started('./server', files)).under('/app/static')).toEqual(['a.js']);
});

test('a compiled program does not get a folder whose path only begins that of its sources', async () => {
  const files = {
    '/app/server': elf({ strings: ['/app/database/db.go'] }),
    '/app/data/a': LARGE,
    '/app/database/db.go': '',
  };
  expect((await started('./server', files)).under('/app')).toEqual(['server']);
});
