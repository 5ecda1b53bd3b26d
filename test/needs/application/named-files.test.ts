import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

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
  ['a helper program', { resize: elf(), other: elf() }, './resize other', ['resize']],
  ['no source file', {}, '/app/main.go go.mod Makefile README.md vendor docs db/db.go', []],
  ['no large folder on a bare word', { 'data/dump': 'x'.repeat(1e6) }, 'metadata', []],
  ['a large folder that it opens', { 'data/dump': 'x'.repeat(1e6) }, 'data/dump', ['data/dump']],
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

test('a shell script gets the files that it names, and not the source tree that it lies in', async () => {
  const text = 'cd "$(dirname "$0")"\ncat <config.tmpl "$HERE/db/steps"/*.sql\n# see notes.txt\necho docs main.go';
  const files = { ...SOURCE_TREE, ...filesIn('/app', 'config.tmpl notes.txt'), '/app/start.sh': script(text) };
  expect((await started('/app/start.sh', files, { workdir: '/' })).under('/app')).toEqual([
    'config.tmpl',
    'db/steps/1.sql',
    'start.sh',
  ]);
});

test("any of a project's code brings what it names in full", async () => {
  const files = {
    '/app/main.py': '',
    '/app/lib/model.py': 'load("/models/small.bin")',
    ...filesIn('/models', 'small.bin large.bin'),
  };
  expect((await started('python3 main.py', files)).under('/models')).toEqual(['small.bin']);
});
