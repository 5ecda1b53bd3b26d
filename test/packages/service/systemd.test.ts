import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseServiceUnit, parseSysusers, parseTmpfiles } from '../../../src/packages/service/systemd.js';

test.each([
  ['u web - "Web server" /var/www', ['web'], ['web']],
  ['u! web 33\r', ['web'], ['web']],
  ['\tg\tlogs\t-', [], ['logs']],
  ['m web logs', ['web'], ['logs']],
  ['# u web\nr - 500-900\nu', [], []],
])('sysusers.d: %j', (text, users, groups) => {
  expect(parseSysusers(text)).toEqual({ users, groups, folders: [] });
});

test.each([
  ['d /run/web 0750 web logs 1d', [{ path: '/run/web', mode: 0o750, user: 'web', group: 'logs' }]],
  ['D! "/run/a b" - - -\r', [{ path: '/run/a b' }]],
  ['d- %t/web :2775 :web', [{ path: '/run/web', mode: 0o2775, user: 'web' }]],
  ['d /var/log/%m\nf /run/a\nR /run/b\nd relative\n# d /run/c', []],
])('tmpfiles.d: %j', (text, folders) => {
  expect(parseTmpfiles(text).folders).toEqual(folders);
});

test('a service unit gives its accounts, folders and commands', () => {
  const unit = `[Unit]
User=ignored
[Service]
User = web\r
Group=logs
SupplementaryGroups=keys %i
RuntimeDirectory=old
RuntimeDirectory=
RuntimeDirectory=web \\
# a comment does not end the line
  web/sockets:link web-%i
RuntimeDirectoryMode=0750
StateDirectory=web
PIDFile=pids/web.pid
ExecStartPre=-/bin/mkdir -p /run/empty
ExecStart=+/usr/sbin/web -g 'daemon off;'
`;
  const owner = { user: 'web', group: 'logs' };
  expect(parseServiceUnit(unit)).toEqual({
    users: ['web'],
    groups: ['logs', 'keys'],
    folders: [
      { path: '/run/web', mode: 0o750, ...owner },
      { path: '/run/web/sockets', mode: 0o750, ...owner },
      { path: '/var/lib/web', ...owner },
      { path: '/run/empty' },
      { path: '/run/pids' },
    ],
    starts: [['/usr/sbin/web', '-g', 'daemon off;']],
  });
});

test('whatever the text, each folder is an absolute path', () => {
  const piece = fc.constantFrom(
    '[Service]\n',
    'd ',
    'PIDFile=',
    'StateDirectory=',
    '%',
    't',
    '/',
    '"',
    '\\',
    '\n',
    ' ',
  );
  fc.assert(
    fc.property(fc.array(piece, { size: 'medium' }), (pieces) => {
      const folders = [parseTmpfiles, parseServiceUnit].flatMap((parse) => parse(pieces.join('')).folders);
      expect(folders.filter(({ path }) => !path.startsWith('/'))).toEqual([]);
    }),
  );
});
