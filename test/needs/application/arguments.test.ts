import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

test("a program's arguments bring the files and folders that they name, and what its settings name", async () => {
  const files = {
    '/usr/bin/server': elf(),
    '/etc/server.toml': 'pages = "/srv/pages"',
    ...filesIn('/srv', 'pages/a.html other/b.html'),
    ...filesIn('/app', 'web/a.css web/embed.go list.txt unnamed.txt'),
    '/var/log/server.log': 'old',
  };
  const command = 'server --config=/etc/server.toml --root web @list.txt --log /var/log/server.log . /usr';
  const { under, has } = await started(command, files);
  expect([under('/etc'), under('/srv'), under('/app')]).toEqual([
    expect.arrayContaining(['server.toml']),
    ['pages/a.html'],
    ['list.txt', 'web/a.css'],
  ]);
  expect([has('/var/log/server.log'), has('/usr/bin/java')]).toEqual([false, false]);
});

test('a file that is still to be written gets the folder that the build has made for it, empty', async () => {
  const files = { '/usr/bin/server': elf(), '/var/log/server/old.log': '', '/data/old.db': '' };
  const { has, under } = await started('server --log=/var/log/server/a.log /data/a.db /absent/a.db', files);
  expect(['/var/log/server', '/data', '/absent'].map(has)).toEqual([true, true, false]);
  expect([under('/var/log'), under('/data')]).toEqual([[], []]);
});

test.each([
  ['gets the site in its working folder', 'index.html a.css', ['a.css', 'index.html'], []],
  ['is told of anything else there', 'a.csv', [], [expect.stringMatching(/^left out of \/app: a.csv;/)]],
])('a packaged server %s', async (_, names, expected, hints) => {
  const packages = { httpd: { files: { '/usr/bin/httpd': elf({ imports: ['listen'] }) } } };
  const result = await started('httpd -f', filesIn('/app', names), { packages });
  expect([result.under('/app'), result.hints]).toEqual([expected, hints]);
});
