import type { BundledObject } from '../../plan/plan.js';
import { parentOf } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { newLink } from '../../root/root.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { isTaken } from '../evidence/files.js';
import { askedFor, findGrounds, sonameOf } from '../evidence/objects.js';
import { mentions, pathsIn } from '../evidence/strings.js';
import type { ImageRule, Need } from '../rule.js';

const TLS = /^lib(ssl3?|gnutls|tls|mbedtls|wolfssl|s2n|rustls|bearssl)\.so/;

/** Where distributions keep all their authorities in one file. Go and Rust programs try each of these. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/cert.pem',
] as const;
/** OpenSSL reads `cert.pem` and `certs/` in the folder that it was built with. */
const OPENSSL_FOLDERS = ['/usr/lib/ssl', '/etc/pki/tls', '/etc/ssl', '/usr/local/ssl'];
/** What GnuTLS and NSS read through p11-kit on RPM systems. */
const TRUST_MODULE = [
  '/usr/share/p11-kit/modules/p11-kit-trust.module',
  '/usr/lib64/pkcs11/p11-kit-trust.so',
  '/usr/share/pki/ca-trust-source',
  '/etc/pki/ca-trust/source',
  '/etc/crypto-policies/back-ends',
];

/** One file holds every authority, so the folder with a file and two links for each comes only when it is asked for. */
export const certs: ImageRule = {
  id: 'system/certs',
  switch: 'certs',
  *find(objects, context) {
    const { source, switches, variables } = context;
    const grounds = findGrounds(objects, evidenceIn) ?? askedFor(context, 'certs');
    if (!grounds) return;
    const isAbsent = (path: string) => !isTaken(context, path);
    const copy = (path: string): Need => ({ files: [path].filter(isAbsent), ...grounds });
    // Older Debian has no such link of its own.
    const linkTo = (target: string, path: string): Need =>
      resolveFile(source, path) || !isAbsent(path)
        ? copy(path)
        : { generated: path, node: newLink(target), ...grounds };

    const bundles = BUNDLES.filter((path) => resolveFile(source, path));
    for (const path of bundles) yield copy(path);
    const store = bundles.find((path) => !isAbsent(path));
    const folders = OPENSSL_FOLDERS.filter((folder) => resolve(source, `${folder}/certs`));
    for (const folder of folders) {
      if (!store || switches.certs === 'on') yield { trees: [`${folder}/certs`], ...grounds };
      yield copy(`${folder}/certs`);
      if (store && (folder !== '/etc/ssl' || folders.length === 1)) yield linkTo(store, `${folder}/cert.pem`);
    }
    const named = ['SSL_CERT_FILE', 'SSL_CERT_DIR'].flatMap((name) => variables.get(name) ?? []);
    yield { trees: named.filter((path) => path.startsWith('/') && isAbsent(path)), ...grounds };
    for (const object of objects) {
      const own = store && sonameOf(object).startsWith('libcrypto.so') && privateFolderOf(object);
      if (own) yield linkTo(store, `${own}/cert.pem`);
      if (sonameOf(object).startsWith('libgnutls.so') && resolve(source, '/etc/pki/ca-trust'))
        yield { trees: TRUST_MODULE, ...grounds };
    }
    if (bundles.length === 0 && [...BUNDLES, ...folders.map((folder) => `${folder}/certs`)].every(isAbsent)) {
      const text = 'the source has no CA certificates: to verify TLS servers, install ca-certificates there';
      yield grounds.by ? { hint: text } : { warning: text };
    }
  },
};

/** A TLS library, or a program with TLS built in that looks for the system's store. */
function evidenceIn(object: BundledObject): string | undefined {
  if (TLS.test(sonameOf(object))) return sonameOf(object);
  if (object.role === 'plugin') return ECOSYSTEMS.find(({ tlsModule }) => tlsModule?.test(object.path))?.id;
  if (object.role !== 'program') return undefined;
  // Go's strings run into one another, so a path is known by its start.
  const paths = pathsIn(object, ['/etc/']);
  return [...BUNDLES, '/etc/ssl/certs'].find((known) => paths.some((path) => path.includes(known)));
}

/** The folder of an OpenSSL that was built for a prefix of its own. */
function privateFolderOf(libcrypto: BundledObject): string | undefined {
  const prefix = parentOf(parentOf(libcrypto.path));
  if (['/', '/usr', '/usr/lib', '/lib'].includes(prefix)) return undefined;
  return [`${prefix}/ssl`, `${prefix}/etc/ssl`].find((folder) => mentions(libcrypto, `OPENSSLDIR: "${folder}"`));
}
