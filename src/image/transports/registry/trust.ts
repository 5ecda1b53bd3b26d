import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { rootCertificates, type SecureContextOptions } from 'node:tls';
import { listHostFolder } from '../../../root/host-root.js';
import { hostPath } from '../../../root/paths.js';

/** Where Debian and Alpine, Fedora, and SUSE keep the machine's authorities. Node by itself trusts only its own. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
];

/** The authorities that may vouch for `host`, and the client certificate for it, as containers-certs.d(5) lays out. */
export function trustFor(host: string): SecureContextOptions {
  const { SSL_CERT_FILE, SSL_CERT_DIR = '', NODE_EXTRA_CA_CERTS } = process.env;
  const own = [`${homedir()}/.config/containers`, '/etc/containers', '/etc/docker'].flatMap((folder) =>
    filesIn(`${folder}/certs.d/${host}`),
  );
  const authorities = [
    ...(SSL_CERT_FILE ? [SSL_CERT_FILE] : SYSTEM_BUNDLES),
    ...SSL_CERT_DIR.split(':').filter(Boolean).flatMap(filesIn),
    NODE_EXTRA_CA_CERTS,
    ...own.filter((path) => path.endsWith('.crt')),
  ];
  const client = own.find((path) => path.endsWith('.cert'));
  const certificates = authorities.flatMap(
    (path) => readIfThere(path)?.match(/-+BEGIN CERTIFICATE-+[^-]+-+END CERTIFICATE-+/g) ?? [],
  );
  return {
    ca: [...new Set([...rootCertificates, ...certificates])],
    cert: readIfThere(client),
    key: readIfThere(client?.replace(/cert$/, 'key')),
  };
}

function filesIn(folder: string): string[] {
  try {
    return listHostFolder(hostPath(folder)).map((name) => `${folder}/${name}`);
  } catch {
    // /etc/docker is often closed to ordinary users.
    return [];
  }
}

function readIfThere(path: string | undefined): string | undefined {
  try {
    return path ? readFileSync(path, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}
