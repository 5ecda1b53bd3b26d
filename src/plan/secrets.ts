import { BundleError } from '../core/error.js';
import { hasElfMagic } from '../elf/headers.js';
import { glanceAt } from '../root/read.js';
import type { Located } from '../root/resolve.js';
import type { FileNode } from '../root/root.js';
import type { Plan } from './plan.js';

const BY_PATH: readonly (readonly [what: string, pattern: RegExp])[] = [
  ['password hashes', /\/etc\/(g?shadow-?|security\/opasswd)$|\/var\/backups\/g?shadow\.bak$/],
  ['sudo rules', /\/etc\/sudoers(\.d(\/.*)?)?$/],
  ['SSH credentials', /\/\.ssh(\/|$)|\/ssh_host_\w+_key$/],
  ['private keys', /\/\.gnupg(\/|$)|\/etc\/(ssl|pki\/tls)\/private\/|\/etc\/krb5\.keytab$/],
  ['cloud credentials', /\/\.(aws|azure|oci|config\/(gcloud|doctl))(\/|$)|\/\.(kube\/config|s3cfg|boto|vault-token)$/],
  ['cloud credentials', /\/\.terraform\.d\/credentials[^/]*$|\/rclone\/rclone\.conf$/],
  ['registry credentials', /\/(\.docker\/config\.json|\.dockercfg|containers\/auth\.json)$/],
  [
    'package registry credentials',
    /\/\.(npmrc|pypirc|(cargo|gem)\/credentials(\.toml)?|(config\/)?composer\/auth\.json)$|\/etc\/apt\/auth\.conf(\.d\/.*)?$/,
  ],
  ['git credentials', /\/\.(git-credentials|config\/(git\/credentials|gh\/hosts\.yml))$/],
  ['passwords', /\/\.(netrc|pgpass|my\.cnf)$/],
  ['mounted secrets', /^(\/var)?\/run\/secrets\//],
  ['environment secrets', /\/\.env(rc|\.(?!(example|sample|template|dist)$)[^/]+)?$/],
];

/** Files that hold credentials only sometimes. */
const BY_PATH_AND_TEXT: readonly (readonly [what: string, path: RegExp, text: RegExp])[] = [
  ['package registry credentials', /\/(npmrc|\.yarnrc(\.yml)?)$/, /_auth|_password|npmAuth/],
  ['package registry credentials', /\/\.(m2\/settings\.xml|gradle\/gradle\.properties)$/, /password/i],
  ['cloud credentials', /kubeconfig[^/]*$|\/etc\/kubernetes\/[^/]+\.conf$/, /^\s+(client-key-data|token): \S/m],
  ['git credentials', /\/\.git(\/config|config)$/, /:\/\/[^\s/@]+:[^\s/@]+@|extraheader\s*=\s*authorization/i],
];

// The header alone is not enough: every TLS library's source names it. A line of key material has to follow, after a
// real or an escaped line break (as in a service account's JSON) and any "Name: value" lines.
const PEM_KEY =
  /-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:(?:\s|\\[rn])+[\w-]+: [^\n\\]*){0,4}(?:\s|\\[rn])+[A-Za-z0-9+/]{40}/;
const OTHER_KEY = /^(PuTTY-User-Key-File-\d|AGE-SECRET-KEY-1[A-Z0-9]{50})/m;
/** PKCS #8, PKCS #1 and SEC 1, in hex. */
const DER_KEY = /^30(?:[0-7].|81..|82....)(?:02010030..06..(?:2a86|2b65)|020100028[12]|02010104(?:20|30|42))/;
/** How a PKCS #12 file starts, and the identifier of the part that holds an encrypted key. A trust store has none. */
const PKCS12 = /^30(?:80|82....|83......)020103/;
const KEY_BAG = Buffer.from('2a864886f70d010c0a0102', 'hex');
/** Most files are read whole by the first look. */
const SMALL_SIZE = 8 * 1024;
const SCANNED_SIZE = 256 * 1024;

/**
 * Whether a file may go into the image. Credentials that the user `named` are an error; those that were swept up by a
 * glob, a folder, a package or a trace are left out with a warning.
 */
export function admit(plan: Plan, found: Located, named: boolean): boolean {
  if (plan.sensitive === 'allow') return true;
  const what = whatSecret(found);
  if (what === undefined) return true;

  if (plan.sensitive === 'warn') {
    plan.job.warn(`kept ${found.path}, which holds ${what}; --exclude leaves it out`);
    return true;
  }
  if (named) {
    throw new BundleError('SENSITIVE_FILE', `cannot bundle ${found.path}: it holds ${what}`, {
      hint: 'anyone who can pull the image could read it; mount it at run time, or pass --allow-sensitive',
    });
  }
  plan.job.warn(`left out ${found.path}, which holds ${what}; --allow-sensitive lets it in`);
  return false;
}

/** The kind of credentials that a file holds, if any. */
export function whatSecret({ path, node }: Located): string | undefined {
  if (node.type === 'file' && node.size === 0) return undefined;
  // A folder called .env is a Python virtual environment.
  if (node.type === 'directory' && /\/\.env[^/]*$/.test(path)) return undefined;
  return (
    BY_PATH.find(([, pattern]) => pattern.test(path))?.[0] ?? (node.type === 'file' ? byContent(path, node) : undefined)
  );
}

function byContent(path: string, file: FileNode): string | undefined {
  return glanceAt(file, (bytes) => {
    const start = bytes.read(0, SMALL_SIZE);
    if (hasElfMagic(start)) return undefined;
    return byHead(path, file.size <= SMALL_SIZE ? start : bytes.read(0, SCANNED_SIZE));
  });
}

function byHead(path: string, head: Buffer): string | undefined {
  const has = (marker: string, pattern: RegExp) => head.includes(marker) && pattern.test(head.toString('latin1'));
  if (has('PRIVATE KEY', PEM_KEY) || has('-Key-File-', OTHER_KEY) || has('-SECRET-KEY-', OTHER_KEY))
    return 'a private key';
  const start = head.toString('hex', 0, 16);
  if (DER_KEY.test(start) || (PKCS12.test(start) && head.includes(KEY_BAG))) return 'a private key';
  return BY_PATH_AND_TEXT.find(([, name, text]) => name.test(path) && text.test(head.toString('latin1')))?.[0];
}
