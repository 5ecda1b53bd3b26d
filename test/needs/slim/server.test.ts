import { expect, test } from 'vitest';
import { filesIn, slimmed } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

const SERVER = '/usr/bin/server';
const withSettings = (text, files, settings = {}) =>
  slimmed(SERVER, { '/etc/site.conf': text, ...files }, { read: ['/etc/site.conf'], ...settings });

test.each([
  ['found', { read: ['/usr/share/web/html/index.html'], sought: [] }],
  ['looked for in vain', { sought: ['/usr/share/web/html/index.php'] }],
])("a folder in which an index page was %s stays whole, though it is a package's", async (_, run) => {
  const packages = { web: { files: filesIn('/usr/share/web', 'html/index.html html/docs/a.pdf other') } };
  const result = await slimmed(SERVER, {}, { packages, ...run });
  expect(result.under('/usr/share/web')).toEqual(['html/docs/a.pdf', 'html/index.html']);
});

test.each([
  ['a server', [], ['site/mail/a.txt', 'site/static/a.css']],
  ['a program that is not on the network', undefined, ['site/static/a.css']],
])('an asset that %s read stands for its whole site, or not', async (_, sought, kept) => {
  const files = filesIn('/srv', 'site/static/a.css site/mail/a.txt other/a');
  expect((await slimmed(SERVER, files, { read: ['/srv/site/static/a.css'], sought })).under('/srv')).toEqual(kept);
});

test.each([
  'location /files { alias /srv/files/; }',
  'server { listen 80; root "/srv/files"; }',
  'root /srv/files/$host;',
  'DocumentRoot /srv/files',
  'Alias /opt "/srv/files"',
  'server.document-root = "/srv/files"',
  'alias.url += ( "/f" => "/srv/files" )',
  'root * /srv/files',
  '<Context docBase="/srv/files" />',
  'static-map = /f=/srv/files',
])('%s keeps a folder that no request reached', async (line) => {
  expect((await withSettings(line, filesIn('/srv/files', 'a'))).by('slim/served')).toEqual(['/srv/files/a']);
});

test.each(['# root /srv/files;', 'chroot /srv/files', 'root /;', 'root /usr/share;', 'root /var/log/a;'])(
  '%s keeps nothing',
  async (line) => {
    const files = filesIn('', 'srv/files/a usr/share/a var/log/a/b');
    expect((await withSettings(line, files)).by('slim/served')).toEqual([]);
  },
);

test('a CGI script that nobody asked for keeps what it runs', async () => {
  const files = { '/usr/lib/cgi-bin/a': script('tool'), '/usr/bin/tool': elf() };
  expect((await withSettings('ScriptAlias /cgi-bin/ /usr/lib/cgi-bin/', files)).has('/usr/bin/tool')).toBe(true);
});

test("a program's folder in /etc stays whole, without the modules that it links to", async () => {
  const files = {
    ...filesIn('', 'etc/server/main etc/server/snippets/a etc/other/read etc/other/b usr/lib/server/a.so'),
    '/etc/server/modules': { link: '/usr/lib/server' },
  };
  const result = await slimmed(SERVER, files, { read: ['/etc/server/main', '/etc/other/read'] });
  expect(['/etc/server/snippets/a', '/etc/other/b', '/usr/lib/server/a.so'].map(result.has)).toEqual([
    true,
    false,
    false,
  ]);
});

test('a file that settings name stays, but not a log', async () => {
  const result = await withSettings('users /etc/users; log /var/log/a;', filesIn('', 'etc/users var/log/a'));
  expect(result.by('slim/settings')).toEqual(['/etc/users']);
});
