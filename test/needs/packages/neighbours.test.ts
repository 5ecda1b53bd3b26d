import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const APP = {
  files: {
    '/usr/bin/app': elf({ strings: ['known_hosts'] }),
    '/etc/app/app.conf': '',
    '/usr/lib/app/own.so': elf({ soname: 'own.so' }),
    '/usr/share/app/own': '',
  },
};

async function gainedBy(packages, files = {}) {
  const [small, full] = await Promise.all([
    planned({ packages: { app: APP } }),
    planned({ packages: { app: APP, ...packages }, files }),
  ]);
  const isNew = ({ path, type }) => type !== 'directory' && !small.files.some((file) => file.path === path);
  return full.files.filter((file) => isNew(file) && file.rule !== 'packages/records').map(({ path }) => path);
}

test.each([
  [
    "another program's files in the same folders stay out",
    {
      server: {
        Depends: 'app',
        files: { '/usr/sbin/server': elf(), '/etc/app/server.conf': '', '/usr/share/app/b': '' },
      },
    },
    [],
  ],
  [
    'so do those of a development package',
    { 'app-dev': { Depends: 'app', files: { '/usr/share/app/build.mk': '' } } },
    [],
  ],
  [
    'so do the settings of data that lies elsewhere',
    { 'app-serif': { files: { '/etc/app/serif.conf': '', '/usr/share/serif/a': '', '/usr/share/serif/b': '' } } },
    [],
  ],
  [
    'a plug-in from a package that depends on the program is an add-on',
    {
      extra: {
        Depends: 'app',
        files: { '/usr/bin/extra': elf(), '/usr/lib/app/extra.so': elf({ soname: 'extra.so' }) },
      },
    },
    ['/usr/lib/app/extra.so'],
  ],
  [
    'so is a package of data that exists for this folder',
    { french: { files: { '/usr/share/app/fr': '' } } },
    ['/usr/share/app/fr'],
  ],
])('%s', async (_, packages, expected) => {
  expect(await gainedBy(packages)).toEqual(expected);
});

test('generated settings among those of another program come only if the code names them', async () => {
  const server = { files: { '/usr/sbin/server': elf(), '/etc/app/moduli': '' } };
  const generated = { '/etc/app/server_config': '', '/etc/app/known_hosts': '' };
  expect(await gainedBy({ server }, generated)).toEqual(['/etc/app/known_hosts']);
});

test("a link that enables another program's settings is that program's", async () => {
  const init = { files: { '/usr/sbin/init': elf(), '/usr/lib/init/app.conf': '' } };
  expect(await gainedBy({ init }, { '/etc/app/conf.d/init.conf': { link: '/usr/lib/init/app.conf' } })).toEqual([]);
});

test("the builder's identity stays out", async () => {
  const files = {
    '/etc/app/app_host_rsa_key.pub': 'ssh-rsa AAAA root@builder',
    '/etc/app/server.pem': { link: '/etc/ssl/certs/ssl-cert-snakeoil.pem' },
    '/etc/ssl/certs/ssl-cert-snakeoil.pem': '',
    '/etc/app/sources': { link: '/etc/apt/sources.list' },
    '/etc/apt/sources.list': '',
    '/etc/app/generated.conf': '',
  };
  expect(await gainedBy({}, files)).toEqual(['/etc/app/generated.conf']);
});
