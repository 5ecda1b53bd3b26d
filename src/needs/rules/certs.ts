import { notesOf } from '../../elf/facts.js';
import { addPath, addTree } from '../../plan/add.js';
import { place } from '../../plan/place.js';
import type { BundledObject, Plan, Reason } from '../../plan/plan.js';
import { imagePath, parentOf } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { newLink } from '../../root/root.js';
import { findReason, type Rule, sonameOf, variablesOf } from '../context.js';
import { addUnlessTaken, isTaken } from '../generate.js';
import { isGiant, mentions, pathsIn } from '../text.js';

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
export const certs: Rule = async (context, objects) => {
  const { plan } = context;
  const reason = findReason(context, 'certs', objects, evidenceIn);
  if (!reason) return;

  const bundles = BUNDLES.filter((path) => resolveFile(plan.source, path));
  for (const path of bundles) addUnlessTaken(plan, path, reason);
  const store = bundles.find((path) => isTaken(plan, path));
  const folders = OPENSSL_FOLDERS.filter((folder) => resolve(plan.source, `${folder}/certs`));
  for (const folder of folders) {
    if (!store || context.switches.certs === 'on') await addTree(plan, `${folder}/certs`, reason);
    addUnlessTaken(plan, `${folder}/certs`, reason);
    if (store && (folder !== '/etc/ssl' || folders.length === 1)) linkTo(plan, store, `${folder}/cert.pem`, reason);
  }
  const named = variablesOf(context);
  for (const path of ['SSL_CERT_FILE', 'SSL_CERT_DIR'].flatMap((name) => named.get(name) ?? [])) {
    if (path.startsWith('/') && !isTaken(plan, path)) await addTree(plan, path, reason);
  }
  for (const object of objects) {
    const own = store && sonameOf(object).startsWith('libcrypto.so') && privateFolderOf(object);
    if (own) linkTo(plan, store, `${own}/cert.pem`, reason);
    if (sonameOf(object).startsWith('libgnutls.so') && resolve(plan.source, '/etc/pki/ca-trust')) {
      for (const path of TRUST_MODULE) await addTree(plan, path, reason);
    }
  }
  if (
    ![...BUNDLES, ...folders.map((folder) => `${folder}/certs`)].some((path) => isTaken(plan, path)) &&
    bundles.length === 0
  ) {
    const say = reason.by ? plan.job.hint : plan.job.warn;
    say('the source has no CA certificates: to verify TLS servers, install ca-certificates there');
  }
};

/** A TLS library, or a program with TLS built in that looks for the system's store. */
function evidenceIn(object: BundledObject): string | undefined {
  if (TLS.test(sonameOf(object))) return sonameOf(object);
  // Giants such as node and browsers have authorities of their own inside them. Go programs never do.
  const isSelfSufficient = isGiant(object) && object.map.loader && !notesOf(object).some(({ owner }) => owner === 'Go');
  if (object.role !== 'program' || isSelfSufficient) return undefined;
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

/** The source's own file or link if it has one, which older Debian does not. */
function linkTo(plan: Plan, store: string, path: string, reason: Reason): void {
  if (isTaken(plan, path)) return;
  if (resolveFile(plan.source, path)) addPath(plan, path, reason);
  else place(plan, imagePath(path), newLink(store), reason);
}
