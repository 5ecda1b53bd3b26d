import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const ACCOUNTS = {
  '/etc/passwd': 'web:x:33:33::/:/bin/false\nperson:x:1000:1000::/home/person:/bin/sh\n',
  '/etc/group': 'web:x:33:\n',
};

test.each([
  ['the user in its settings', 'user web;', ['web']],
  ['the owner of its settings', { text: '', uid: 33 }, ['web']],
  ["never a person's", 'user person;', []],
])('system/service-accounts: %s', async (_, settings, names) => {
  const files = { '/usr/bin/app': elf({ imports: ['getpwnam'] }), '/etc/app/app.conf': settings };
  const { read } = await planned({ packages: { app: { files } }, files: ACCOUNTS });
  expect(read('/etc/passwd').match(/^\w+/gm)).toEqual(['root', 'nobody', 'nonroot', ...names]);
});

test.each([
  ['a server that switches accounts', ['listen', 'getpwnam', 'setuid'], ['www-data']],
  ['no other program', ['getpwnam', 'setuid'], []],
])('system/service-accounts: the usual one for %s', async (_, imports, names) => {
  const files = {
    '/app': elf({ imports }),
    '/etc/passwd': 'www-data:x:33:33::/:/bin/false\nirc:x:39:39::/:/bin/false\n',
  };
  expect((await planned({ files })).read('/etc/passwd').match(/^[\w-]+/gm)).toEqual([
    'root',
    'nobody',
    'nonroot',
    ...names,
  ]);
});
