import { expect, test } from 'vitest';
import { filesIn, slimmed } from '../../support/applications.js';

const SERVER = '/usr/bin/server';

test("one warning names each of the user's folders that lost files", async () => {
  const files = filesIn('', 'data/geo/read data/geo/b data/more/c etc/shop/read etc/shop/b opt/all/read');
  const { warnings } = await slimmed(SERVER, files, { read: ['/data/geo/read', '/etc/shop/read', '/opt/all/read'] });
  expect(warnings).toEqual([
    'kept only what the run used of /data (without geo/b and 1 other file), /etc/shop (without b); to keep more, add --include-path /data',
  ]);
});

test.each([
  ['/app', { without: ['app'] }, '--include-path /app'],
  ['/root', {}, '--include-path /root/b'],
  ['', {}, '--include-path /b'],
  ['/usr/share/server', { packages: { server: { files: filesIn('/usr/share/server', 'read') } } }, '(without b);'],
])('%j is named', async (folder, settings, words) => {
  const { warnings } = await slimmed(SERVER, filesIn(folder, 'read b'), { read: [`${folder}/read`], ...settings });
  expect(warnings).toEqual([expect.stringContaining(words)]);
});

test.each([
  '/etc',
  '/etc/ssl/certs',
  '/usr/share/zoneinfo',
  '/usr/lib/locale/C.utf8',
  '/usr/local/lib/python3.13/site-packages/web',
  '/tmp/compiled',
  '/var/cache/server',
])('%s is not', async (folder) => {
  const { warnings } = await slimmed(SERVER, filesIn(folder, 'read b'), { read: [`${folder}/read`] });
  expect(warnings).toEqual([]);
});

test("nor is a package's folder", async () => {
  const packages = { server: { files: filesIn('/opt/server', 'read b') } };
  expect((await slimmed(SERVER, {}, { packages, read: ['/opt/server/read'] })).warnings).toEqual([]);
});
