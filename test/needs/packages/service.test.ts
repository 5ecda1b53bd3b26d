import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const UNIT = '/usr/lib/systemd/system/web.service';
const POSTINST = '/var/lib/dpkg/info/web.postinst';
const SOURCE = {
  '/etc/passwd':
    'root:x:0:0::/root:/bin/bash\nwww:x:101:102::/var/lib/www:/bin/bash\nann:x:1000:1000::/home/ann:/bin/sh\n',
  '/etc/group': 'root:x:0:\nwww:x:102:\nadm:x:4:www,ann\n',
  '/run': null,
  '/var/run': { link: '/run' },
  '/var/lib/www': { uid: 101, gid: 102, mode: 0o750 },
  '/var/lib/www/state': 'of the builder',
  '/var/log/web': { uid: 101, gid: 4, mode: 0o750 },
  '/var/log/web/access.log': 'of the builder',
};
const unit = (lines) => ({ [UNIT]: `[Service]\nExecStart=/usr/sbin/web -f\n${lines}\n` });

function serverWith(owned, { files = {}, ...program } = {}) {
  const web = { files: { '/usr/sbin/web': elf({ imports: ['listen'], ...program }), ...owned } };
  return planned({ packages: { web }, files: { ...SOURCE, ...files } });
}

function foldersOf({ by, entry }) {
  const describe = (path, { type, mode, uid, gid }) =>
    type === 'directory' ? `${path} ${(mode & 0o7777).toString(8)} ${uid}:${gid}` : path;
  return by('packages/service').map((path) => describe(path, entry(path)));
}

test.each([
  ['sysusers.d', { '/usr/lib/sysusers.d/web.conf': 'u www - - /var/lib/www\n' }, {}],
  ['its unit', unit('User=www'), {}],
  [
    'its installation, behind a substitution,',
    {},
    { [POSTINST]: "adduser --system --home $(echo $D | cut -f 1) --gecos 'a b' www\n" },
  ],
  ['its installation', {}, { [POSTINST]: 'U=www\nadduser --system --home /var/lib/www "$U"\n' }],
])('an account that %s declares has its number, an empty home and no shell that is absent', async (_, owned, files) => {
  const result = await serverWith(owned, { files });
  expect(result.read('/etc/passwd')).toContain('www:x:101:102:www:/var/lib/www:/sbin/nologin\n');
  expect(result.read('/etc/group')).toContain('www:x:102:\n');
  expect(result.entry('/var/lib/www')).toMatchObject({ uid: 101, gid: 102 });
  expect(result.read('/var/lib/www/state')).toBeUndefined();
});

test("a person's account never comes", async () => {
  const result = await serverWith(unit('User=ann\nSupplementaryGroups=adm'));
  expect([result.read('/etc/passwd'), result.read('/etc/group')].join()).not.toContain('ann');
});

test.each([
  ['tmpfiles.d', { '/usr/lib/tmpfiles.d/web.conf': 'd /run/web 0710 www adm -\n' }, {}, ['/run/web 710 101:4']],
  [
    'its unit',
    unit('User=www\nRuntimeDirectory=web\nStateDirectory=web'),
    {},
    ['/run/web 755 101:102', '/var/lib/web 755 101:102'],
  ],
  [
    'its init script',
    { '/etc/init.d/web': 'DAEMON=/usr/sbin/web\nmkdir -p /run/web\nchown www /run/web\n' },
    {},
    ['/run/web 755 101:102'],
  ],
  [
    'its settings',
    {
      ...unit('User=www'),
      '/etc/web/web.conf': 'log /var/log/web/access.log\npid /run/web/web.pid\n# /run/old/a.pid\n',
    },
    {},
    ['/run/web 755 101:102', '/var/log/web 750 101:4'],
  ],
  ['its code', unit(''), { imports: [], strings: ['/var/run/web.pid'] }, ['/run 755 0:0', '/var/run']],
])('the folders that %s names come empty, with their owners', async (_, owned, program, expected) => {
  expect(foldersOf(await serverWith(owned, program))).toEqual(expected);
});

test('a server of datagrams gets its account too', async () => {
  const files = { [POSTINST]: 'adduser --system www' };
  expect((await serverWith({}, { files, imports: ['bind', 'getpwnam'] })).read('/etc/passwd')).toContain('www:x:101');
});

test('a service always has /run', async () => {
  expect(foldersOf(await serverWith(unit('')))).toEqual(['/run 755 0:0']);
});

test('settings that its installation compiled under /var come, and not its state', async () => {
  const files = { '/var/lib/web/compiled': 'a', '/var/lib/web/state': { text: 'b', uid: 101 } };
  const result = await serverWith(unit(''), { files, strings: Object.keys(files) });
  expect(Object.keys(files).map(result.read)).toEqual(['a', undefined]);
});

test("the tables that its settings name come, and not the builder's own", async () => {
  const owned = { ...unit(''), '/etc/web.conf': 'table file:/etc/aliases\nnames /etc/hostname\n' };
  const result = await serverWith(owned, { files: { '/etc/aliases': 'a', '/etc/hostname': 'builder' } });
  expect(['/etc/aliases', '/etc/hostname'].map(result.read)).toEqual(['a', undefined]);
});

test("a client in the server's package gets none of this", async () => {
  const web = {
    files: { '/usr/bin/client': elf(), '/usr/sbin/web': elf(), ...unit('User=www\nRuntimeDirectory=web') },
  };
  const result = await planned({ packages: { web }, files: SOURCE });
  expect([result.by('packages/service'), result.read('/etc/passwd')]).toEqual([[], undefined]);
});

test('a log that is a link to a stream stays one', async () => {
  const files = { '/var/log/web/access.log': { link: '/dev/stdout' } };
  const result = await serverWith({ '/etc/web/web.conf': 'log /var/log/web/access.log\n' }, { files });
  expect(result.entry('/var/log/web/access.log')).toMatchObject({ target: '/dev/stdout' });
});
