// The header alone is not enough: every TLS library's source names it. A line of key material has to follow, after a
// real or an escaped line break (as in a service account's JSON) and any "Name: value" lines.
const PEM_KEY =
  /-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:(?:\s|\\[rn])+[\w-]+: [^\n\\]*){0,4}(?:\s|\\[rn])+[A-Za-z0-9+/]{40}/;
/** The same in source code, with a string for each line. */
const QUOTED_PEM_KEY = /-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY-----(?:\\[rn]|[\s"'`+.,\\]){1,200}[A-Za-z0-9+/]{40}/;
/** `-----BEGIN` in base64, as Kubernetes stores a key, and enough to hold the rest of the header and a line. */
const ENCODED_PEM = /LS0tLS1CRUdJTi[A-Za-z0-9+/]{106}/g;
const OTHER_KEY = /^(PuTTY-User-Key-File-\d|AGE-SECRET-KEY-1[A-Z0-9]{50})/m;
/** PKCS #8, PKCS #1 and SEC 1, in hex. */
const DER_KEY = /^30(?:[0-7].|81..|82....)(?:02010030..06..(?:2a86|2b65)|020100028[12]|02010104(?:20|30|42))/;
/** How a PKCS #12 file starts, and the identifier of the part that holds an encrypted key. A trust store has none. */
const PKCS12 = /^30(?:80|82....|83......)020103/;
const KEY_BAG = Buffer.from('2a864886f70d010c0a0102', 'hex');
/** The same for Java's own key stores, JKS and JCEKS. */
const JAVA_STORE = /^(feedfeed|cececece)/;
const JAVA_KEY_PROTECTORS = ['2b060104012a02110101', '2b060104012a021301'].map((hex) => Buffer.from(hex, 'hex'));

/** Whether the start of a file holds a private key as a program would read it. */
export function hasPrivateKey(head: Buffer): boolean {
  const has = (marker: string, pattern: RegExp) => head.includes(marker) && pattern.test(head.toString('latin1'));
  if (has('PRIVATE KEY', PEM_KEY) || has('-Key-File-', OTHER_KEY) || has('-SECRET-KEY-', OTHER_KEY)) return true;
  const start = head.toString('hex', 0, 16);
  return DER_KEY.test(start) || (PKCS12.test(start) && head.includes(KEY_BAG));
}

/** Whether it holds one inside something else: source code, base64 or a Java key store. */
export function hasEmbeddedKey(head: Buffer): boolean {
  if (JAVA_STORE.test(head.toString('hex', 0, 4))) return JAVA_KEY_PROTECTORS.some((id) => head.includes(id));
  if (head.includes('PRIVATE KEY') && QUOTED_PEM_KEY.test(head.toString('latin1'))) return true;
  const encoded = head.includes('LS0tLS1CRUdJTi') ? (head.toString('latin1').match(ENCODED_PEM) ?? []) : [];
  return encoded.some((each) => Buffer.from(each, 'base64').includes('PRIVATE KEY'));
}
