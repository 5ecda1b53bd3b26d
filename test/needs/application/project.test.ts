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

test('a script for an interpreter that we know nothing of still comes with its folder', async () => {
  const files = { '/usr/bin/Rscript': elf(), '/app/fit.R': script('', '/usr/bin/Rscript'), '/app/a.csv': '' };
  expect((await started('./fit.R', files)).under('/app')).toEqual(['a.csv', 'fit.R']);
});
