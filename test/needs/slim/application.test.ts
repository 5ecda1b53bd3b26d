import { expect, test } from 'vitest';
import { filesIn, slimmed } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

test.each(['/app', '/srv', '/var/www/html', '/home/web'])('the working folder %s stays whole', async (workdir) => {
  const files = filesIn(workdir, '.bashrc.d/a docs/a.md read tests/b');
  const result = await slimmed('/usr/bin/server', files, { workdir, read: [`${workdir}/read`] });
  expect([result.under(workdir), result.warnings]).toEqual([['.bashrc.d/a', 'docs/a.md', 'read', 'tests/b'], []]);
});

test.each(['/', '/etc', '/root', '/tmp', '/usr/local'])(
  'the working folder %s is shared, and does not',
  async (workdir) => {
    const result = await slimmed('/usr/bin/server', { [`${workdir}/unused`.replace('//', '/')]: '' }, { workdir });
    expect(result.by('slim/application')).toEqual([]);
  },
);

test('version control and build caches go, but not modules that are tagged as a cache', async () => {
  const names = '.git/HEAD .npm/a .venv/CACHEDIR.TAG .venv/pyvenv.cfg pkg/mod/a target/CACHEDIR.TAG target/a.o';
  const result = await slimmed('/app/target/server', { ...filesIn('/app', names), '/app/target/server': elf() });
  expect(result.under('/app')).toEqual(['.venv/CACHEDIR.TAG', '.venv/pyvenv.cfg', 'target/server']);
});

test.each([
  ['/opt/shop/bin/shop', []],
  ['/usr/local/bin/node', ['/opt/shop/src/main.js']],
])('the project that %s ran stays whole, and its neighbour goes', async (command, read) => {
  const files = { '/opt/shop/bin/shop': elf(), ...filesIn('/opt', 'shop/src/main.js shop/mail.txt other/a') };
  const result = await slimmed(command, files, { read, workdir: '/' });
  expect([result.by('slim/application').includes('/opt/shop/mail.txt'), result.has('/opt/other')]).toEqual([
    true,
    false,
  ]);
});

test("an interpreter's installation is not the application", async () => {
  const result = await slimmed('/opt/jdk/bin/java', filesIn('/opt/jdk', 'jmods/a'), { env: ['JAVA_HOME=/opt/jdk'] });
  expect([result.has('/opt/jdk/jmods'), result.warnings]).toEqual([false, []]);
});

test('what the command and the variables name stays, unless a variable names much', async () => {
  const files = { ...filesIn('/opt', 'a/1 b/1 c.pem cache/1'), '/opt/sdk/large': 'x'.repeat(6e6) };
  const env = ['MAILS=/opt/b', 'OPTIONS=-Dca=/opt/c.pem', 'SDK=/opt/sdk', 'CACHE_DIR=/opt/cache'];
  const result = await slimmed('/usr/bin/server --from=/opt/a', files, { env });
  expect([result.under('/opt'), result.hints]).toEqual([['a/1', 'b/1', 'c.pem'], []]);
});

test('--without app keeps only what was used', async () => {
  const result = await slimmed('/usr/bin/server', filesIn('/app', 'a b'), { read: ['/app/a'], without: ['app'] });
  expect(result.under('/app')).toEqual(['a']);
});

test('nor is a virtual environment that its server is started from', async () => {
  const files = {
    ...filesIn('/opt/venv', 'pyvenv.cfg include/unused.h'),
    '/opt/venv/bin/serve': script('', '/opt/venv/bin/python3'),
    '/opt/venv/bin/python3': { link: '/usr/local/bin/python3' },
  };
  expect((await slimmed('/opt/venv/bin/serve', files)).has('/opt/venv/include')).toBe(false);
});
