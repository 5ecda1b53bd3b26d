import { split } from 'shlex';
import { describe, expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

describe.each([
  ['a folder of its own', '/opt/shop/main.py', 'main.py data/a.csv', '/opt/shop'],
  ['a manifest above it', '/opt/shop/jobs/nightly/main.py', 'pyproject.toml jobs/nightly/main.py a.csv', '/opt/shop'],
  ['the folder above its bin', '/opt/shop/bin/main.py', 'bin/main.py etc/a.csv', '/opt/shop'],
  ['the folder above its package', '/opt/shop/api/main.py', 'api/__init__.py api/main.py a.csv', '/opt/shop'],
  ['/srv, if the manifest is right there', '/srv/main.py', 'main.py requirements.txt a.csv', '/srv'],
  ['a site under /var/www', '/var/www/html/main.py', 'main.py a.csv', '/var/www/html'],
])('a script is found to have %s', (_, entry, names, folder) => {
  const run = (settings) => started(`python3 ${entry}`, filesIn(folder, names), { workdir: '/', ...settings });

  test('which comes whole', async () => {
    expect((await run()).under(folder)).toEqual(names.split(' ').sort());
  });

  test('but not --without app', async () => {
    expect((await run({ without: ['app'] })).under(folder)).toEqual([entry.slice(folder.length + 1)]);
  });
});

test.each(['/root', '/home/ada', '/home/ada/Downloads', '/opt', '/srv', '/tmp', '/tmp/tmp.Xy3kQ9', '/usr/local/bin'])(
  'a script in %s gets what it imports and names, and not the folder',
  async (folder) => {
    const files = {
      ...filesIn(folder, 'words.py stop.txt taxes.txt other.py'),
      [`${folder}/main.py`]: 'import words\nopen("stop.txt")',
    };
    const { under } = await started('python3 main.py', files, { workdir: folder });
    const named = folder === '/usr/local/bin' ? ['main.py', 'python3'] : ['main.py', 'stop.txt'];
    expect(under(folder)).toEqual([...named, 'words.py']);
  },
);

test('one hint names what was left out beside a script in a home folder', async () => {
  const { hints } = await started('python3 main.py', filesIn('/root', 'main.py a.csv b.csv .bashrc'), {
    workdir: '/root',
  });
  expect(hints).toEqual([
    expect.stringMatching(/^left out beside \/root\/main.py: a.csv, b.csv; .*--include \/root\/a.csv$/),
  ]);
});

test("a helper script does not bring a compiler's source tree", async () => {
  const { under } = await started('python3 scripts/seed.py', filesIn('/app', 'go.mod main.go scripts/seed.py'));
  expect(under('/app')).toEqual(['scripts/seed.py']);
});

test('version control, caches, secrets, unused environments and our own output stay out', async () => {
  const files = {
    ...filesIn('/app', 'main.py .git/HEAD .hg/x __pycache__/a.pyc .mypy_cache/a old/pyvenv.cfg node_modules/a/b.js'),
    ...filesIn('/app', 'build/out/a app.tar image/oci-layout .flaskenv'),
    '/app/.env': 'TOKEN=abc',
  };
  const { under } = await started('python3 main.py', files, { outputs: ['/app/build/out', '/app/app.tar'] });
  expect(under('/app')).toEqual(['.flaskenv', 'main.py']);
});

test('what .dockerignore names stays out, unless the build has made it for the application', async () => {
  const files = {
    ...filesIn(
      '/app',
      'package.json notes/a.txt notes/keep.txt a.log deep/b.log public/a.css build/junk .next/BUILD_ID',
    ),
    '/app/dist/main.js': 'serve("public")',
    '/app/.dockerignore': 'notes\n!notes/keep.txt\n*.log\ndist\npublic\nbuild\n.next\n',
  };
  const { under, hints } = await started('node dist/main.js', files);
  expect(under('/app').join(' ')).toBe(
    '.next/BUILD_ID deep/b.log dist/main.js notes/keep.txt package.json public/a.css',
  );
  expect(hints).toContainEqual(expect.stringContaining('as its .dockerignore says: a.log, build'));
});

test('an installed server gets the project in the working folder, and not its neighbours', async () => {
  const files = {
    '/usr/local/bin/serve': script('', '/usr/local/bin/python3'),
    '/usr/local/bin/other': elf(),
    ...filesIn('/app', 'site/views.py site/page.html'),
  };
  const { under, has } = await started('serve --port 80', files);
  expect([under('/app'), has('/usr/local/bin/other')]).toEqual([['site/page.html', 'site/views.py'], false]);
});

test('a working folder with no code of its language is not taken', async () => {
  expect((await started('python3 -m http.server', filesIn('/app', 'taxes.txt'))).under('/app')).toEqual([]);
});

test.each([
  ['is a project if a Dockerfile has made it one', '', ['a.csv', 'main.py', 'requirements.txt']],
  ['is none if a person works in it', ' .bash_history', ['main.py']],
])('a home folder with a manifest %s', async (_, more, expected) => {
  const files = filesIn('/home/shop', `main.py requirements.txt a.csv .bashrc${more}`);
  expect((await started('python3 main.py', files, { workdir: '/home/shop' })).under('/home/shop')).toEqual(expected);
});

test('a folder to write in and a compiled module stay though .dockerignore names them', async () => {
  const files = { ...filesIn('/app', 'main.py logs/old.log fast.so'), '/app/.dockerignore': 'logs\n*.so' };
  const { under, has } = await started('python3 main.py', files);
  expect([under('/app'), has('/app/logs')]).toEqual([['fast.so', 'main.py'], true]);
});

test('a folder that a compiler has marked as its cache stays out, less what the code names in it', async () => {
  const files = {
    ...filesIn('/app', 'pyproject.toml target/CACHEDIR.TAG target/release/a.rlib target/release/rates.bin'),
    '/app/main.py': 'open("target/release/rates.bin")',
  };
  expect((await started('python3 main.py', files)).under('/app/target')).toEqual(['release/rates.bin']);
});

test('an installed server gets the project in a folder that it is given', async () => {
  const files = { '/usr/local/bin/serve': script('', '/usr/local/bin/python3'), ...filesIn('/srv/shop', 'a.py a.c') };
  expect((await started('serve --chdir=/srv/shop', files, { workdir: '/' })).by('application/project')).toHaveLength(2);
});

test('a site in the working folder comes for an interpreter that serves it', async () => {
  expect((await started('python3 -m http.server', filesIn('/app', 'index.html a.css'))).under('/app')).toHaveLength(2);
});

test.each([
  ['by its usual name', 'app.py', []],
  ['by a variable', 'shop.py', ['FLASK_APP=shop:create']],
])('an installed server in a shared folder finds the application %s', async (_, name, env) => {
  const files = {
    '/usr/local/bin/serve': script('', '/usr/local/bin/python3'),
    [`/${name}`]: 'import words',
    '/words.py': '',
  };
  expect((await started('serve run', files, { workdir: '/', env })).has('/words.py')).toBe(true);
});

test.each([
  ['code on the command line', 'python3 -c pass', 'scripts/a.py', '/app'],
  ["another language's checkout", 'sh -c "cd /app; python3 -m json.tool"', 'package.json scripts/a.py', '/'],
])('a stray script does not make a project of the working folder, with %s', async (_, line, names, workdir) => {
  expect((await started(split(line), filesIn('/app', names), { workdir })).under('/app')).toEqual([]);
});

test.each([
  ["require('dotenv').config()", 1],
  ['console.log(process.env.A)', 0],
])('with .env left out, %s draws %i warnings with the cure', async (text, count) => {
  const { warnings } = await started('node a.js', { '/app/a.js': text, '/app/.env': 'TOKEN=abc' });
  expect(warnings.filter((each) => each.endsWith('add --allow-sensitive-path /app/.env'))).toHaveLength(count);
});
