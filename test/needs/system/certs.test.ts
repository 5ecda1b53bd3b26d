import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const STORE = '/etc/ssl/certs/ca-certificates.crt';
const CRYPTO = '/opt/app/lib/crypto-5.5/priv/lib/crypto.so';
const root = (app) => ({
  '/app': elf(app),
  '/usr/lib/libssl.so.3': elf({ soname: 'libssl.so.3' }),
  [STORE]: '',
  '/etc/ssl/certs/one.pem': '',
});
testRule('system/certs', [
  ['a TLS library', { files: root({ needs: ['libssl.so.3'] }) }, [STORE, '/etc/ssl/cert.pem']],
  [
    'the path among other text, in a very large program',
    { files: root({ pool: `x${STORE}y`, size: 50e6 }) },
    [STORE, '/etc/ssl/cert.pem'],
  ],
  [
    'asked for, with the folder',
    { files: root(), with: ['certs'] },
    [STORE, '/etc/ssl/cert.pem', '/etc/ssl/certs/one.pem'],
  ],
  [
    "a runtime's own TLS module",
    { files: { ...root(), [CRYPTO]: elf({ soname: 'crypto.so' }) }, inputs: ['/app', CRYPTO] },
    [STORE, '/etc/ssl/cert.pem'],
  ],
  ['no evidence', { files: root() }, []],
]);
