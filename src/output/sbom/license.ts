import IDENTIFIERS from 'spdx-license-ids/index.json' with { type: 'json' };

/** A package's licences as an SPDX expression. */
export interface License {
  readonly expression: string;
  /** The names that are not on SPDX's list, by the `LicenseRef-` that stands for each. */
  readonly others: ReadonlyMap<string, string>;
}

/** Any other makes the whole term a LicenseRef, which is always valid. */
const EXCEPTIONS = [
  'Autoconf-exception-3.0',
  'Bison-exception-2.2',
  'Classpath-exception-2.0',
  'GCC-exception-3.1',
  'Libtool-exception',
  'Linux-syscall-note',
  'LLVM-exception',
];

/** Debian's and older Fedora's names. */
const SYNONYMS = {
  expat: 'MIT',
  'apache-2': 'Apache-2.0',
  'asl-2.0': 'Apache-2.0',
  'artistic-2': 'Artistic-2.0',
  cc0: 'CC0-1.0',
  'mpl-2': 'MPL-2.0',
  boost: 'BSL-1.0',
  'openldap-2.8': 'OLDAP-2.8',
};
const KNOWN = new Map([...IDENTIFIERS.map((id) => [id.toLowerCase(), id] as const), ...Object.entries(SYNONYMS)]);
const GNU = /^(AGPL|LGPL|GPL|GFDL)[-v]?(\d)(?:\.(\d))?(\+|-or-later|-only)?$/i;
const GNU_VERSIONS = /^(GPL-[123]\.0|LGPL-(2\.[01]|3\.0)|AGPL-[13]\.0|GFDL-1\.[123])$/;

/** Puts what a package declares into SPDX's terms. Each text covers other files, so all of them apply. */
export function licenseOf(declared: readonly string[]): License | undefined {
  const others = new Map<string, string>();
  const parts = [...new Set(declared.filter((text) => /\w/.test(text)).map((text) => translate(text, others)))];
  if (parts.length === 0) return undefined;
  const enclosed = parts.map((part) => (parts.length > 1 && part.includes(' OR ') ? `(${part})` : part));
  return { expression: enclosed.join(' AND '), others };
}

function translate(text: string, others: Map<string, string>): string {
  const tokens = text.split(/([()])|(?<=[\s)])(and|or)(?=[\s(])/i).filter((token) => token?.trim());
  const isOperator = (token: string) => /^([()]|and|or)$/i.test(token);
  const shape = tokens.map((token) => (isOperator(token) ? token.replace(/\w+/, '&') : 'x')).join('');
  // In Debian's "A or B, and C" the comma is a parenthesis.
  if (!isWellFormed(shape) || /,\s+(and|or)\s/i.test(text)) return refer(text.trim(), others);
  const words = tokens.map((token) =>
    isOperator(token) ? token.toUpperCase() : (identify(token.trim()) ?? refer(token.trim(), others)),
  );
  return words.join(' ').replaceAll('( ', '(').replaceAll(' )', ')');
}

function isWellFormed(shape: string): boolean {
  const simpler = shape.replace(/x&x|\(x\)/g, 'x');
  return shape === 'x' || (simpler !== shape && isWellFormed(simpler));
}

function identify(term: string): string | undefined {
  const [name = '', exception, ...rest] = term.split(/ with /i);
  const [, family, major, minor = '0', suffix] = GNU.exec(name) ?? [];
  const version = `${family?.toUpperCase()}-${major}.${minor}`;
  const id = GNU_VERSIONS.test(version)
    ? `${version}-${suffix && suffix !== '-only' ? 'or-later' : 'only'}`
    : KNOWN.get(name.toLowerCase().replace(' ', '-'));
  if (exception === undefined) return id;
  return id && rest.length === 0 && EXCEPTIONS.includes(exception) ? `${id} WITH ${exception}` : undefined;
}

function refer(name: string, others: Map<string, string>): string {
  const id = `LicenseRef-${name.replaceAll('+', '-plus').replace(/[^A-Za-z0-9.]+/g, '-')}`;
  others.set(id, name);
  return id;
}
