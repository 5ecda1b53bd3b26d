import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const module = (name, ...strings) => ({ [`/usr/lib/security/${name}`]: elf({ soname: name, strings }) });
const libpam = {
  files: {
    '/usr/lib/libpam.so.0': elf({ soname: 'libpam.so.0' }),
    '/etc/pam.d/common': 'auth [success=1 default=ignore] pam_unix.so\nsession optional pam_desktop.so\n',
    '/etc/security/limits.conf': '',
    ...module('pam_unix.so'),
    ...module('pam_desktop.so'),
    ...module('pam_limits.so', '/etc/security/limits.conf'),
  },
};
const STACK = { '/etc/pam.d/login-server': '@include common\nsession required pam_limits.so\n' };

test.each([
  [
    'links to PAM gets its stack, with the modules that it requires and their settings',
    ['libpam.so.0'],
    [
      '/etc/pam.d/common',
      '/etc/pam.d/login-server',
      '/etc/security/limits.conf',
      '/usr/lib/security/pam_limits.so',
      '/usr/lib/security/pam_unix.so',
    ],
  ],
  ['does not gets none', [], []],
])('a program that %s', async (_, needs, expected) => {
  const result = await planned({ packages: { app: { files: { '/usr/bin/app': elf({ needs }), ...STACK } }, libpam } });
  expect(result.by('packages/pam')).toEqual(expected);
});
