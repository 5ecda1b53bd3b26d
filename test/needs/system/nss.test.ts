import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const root = (app) => ({
  '/app': elf(app),
  '/etc/services': '',
  '/etc/protocols': '',
  '/usr/lib/libnss_ldap.so.2': elf({ soname: 'libnss_ldap.so.2' }),
});
testRule('system/nss', [
  [
    'a look-up of services',
    { files: root({ imports: ['getaddrinfo'] }) },
    ['/etc/nsswitch.conf', '/etc/protocols', '/etc/services'],
  ],
  [
    'a static program that reads resolv.conf',
    { files: root({ isStatic: true, pool: 'x/etc/resolv.confy' }) },
    ['/etc/nsswitch.conf'],
  ],
  [
    'a named module',
    { files: root(), nssModules: ['files', 'ldap'] },
    ['/etc/nsswitch.conf', '/usr/lib/libnss_ldap.so.2'],
  ],
  ['no look-up', { files: root() }, []],
]);
