import { decodeName, encodeName } from '../../core/names.js';
import { childOf, type ImagePath } from '../../root/paths.js';
import { readText, readWhole } from '../../root/read.js';
import { listFolder, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import type { Package } from '../package.js';
import { fieldOf, paragraphsOf, parseRelations } from './control.js';

export const DPKG = '/var/lib/dpkg';
/** Where distroless images, and ours, keep one record a package. */
export const STATUS_D = `${DPKG}/status.d`;

/** dpkg-divert(1): every package but `by` has its file `from` at `to`. */
interface Diversion {
  readonly from: string;
  readonly to: string;
  readonly by: string;
}

/** Where the file lists of some packages are. */
interface Shelf {
  readonly root: Root;
  readonly folder: ImagePath | undefined;
  /** By `from`. */
  readonly diversions: ReadonlyMap<string, Diversion>;
}

/** dpkg writes Status as one of the first fields. */
const STATUS_WITHIN = 200;

const RECORDED = [
  'Package',
  'Status',
  'Priority',
  'Section',
  'Installed-Size',
  'Maintainer',
  'Architecture',
  'Multi-Arch',
  'Source',
  'Version',
  'Provides',
  'Depends',
  'Pre-Depends',
  'Description',
  'Homepage',
  'Built-Using',
  'Static-Built-Using',
];

export function readDpkg(root: Root): DebianPackage[] {
  const status = readWholeText(root, `${DPKG}/status`);
  const info = { root, folder: resolveFolder(root, `${DPKG}/info`), diversions: readDiversions(root) };
  const beside = { root, folder: resolveFolder(root, STATUS_D), diversions: new Map() };
  const records = listFolder(root, STATUS_D).filter((name) => !name.endsWith('.md5sums'));
  return [
    ...paragraphsOf(status).map((paragraph) => new DebianPackage(paragraph, info)),
    ...records.flatMap((name) =>
      paragraphsOf(readWholeText(root, `${STATUS_D}/${name}`)).map((each) => new DebianPackage(each, beside, name)),
    ),
  ].filter(({ name, isInstalled }) => name !== '' && isInstalled);
}

/** A system has a thousand packages and a run looks at ten, so a field is read only when it is asked for. */
export class DebianPackage implements Package {
  readonly format = 'deb';
  readonly license = undefined;
  readonly name: string;
  #files: readonly string[] | undefined;

  constructor(
    private readonly paragraph: string,
    private readonly shelf: Shelf,
    /** Its file's name in status.d, if it is from there. */
    readonly recordName?: string,
  ) {
    this.name = fieldOf(paragraph, 'Package') ?? '';
  }

  get isInstalled() {
    return !/^Status: .* (not-installed|config-files)$/m.test(this.paragraph.slice(0, STATUS_WITHIN));
  }
  get version() {
    return this.#field('Version') ?? '';
  }
  get architecture() {
    return this.#field('Architecture') ?? '';
  }
  get source() {
    return this.#field('Source')?.split(' ', 1)[0] || this.name;
  }
  get sourceVersion() {
    return /\((.+)\)/.exec(this.#field('Source') ?? '')?.[1] ?? this.version;
  }
  get supplier() {
    return this.#field('Maintainer');
  }
  get homepage() {
    return this.#field('Homepage');
  }
  get essential() {
    return this.#field('Essential') === 'yes';
  }
  get depends() {
    return [...parseRelations(this.#field('Pre-Depends')), ...parseRelations(this.#field('Depends'))];
  }
  get recommends() {
    return parseRelations(this.#field('Recommends'));
  }
  get provides() {
    return parseRelations(this.#field('Provides')).flat();
  }

  /** "hold" and "deinstall" are the builder's plans, and Trivy skips a package that is marked for removal. */
  get record() {
    const recorded = (name: string) => (name === 'Status' ? 'install ok installed' : this.#field(name));
    return RECORDED.map((name) => (recorded(name) ? `${name}: ${recorded(name)}\n` : '')).join('');
  }

  get listless() {
    return this.recordName !== undefined && !this.#read('md5sums');
  }

  files() {
    this.#files ??= this.#listed().map((path) => this.#diverted(path));
    return this.#files;
  }

  mayList(fragments: readonly string[]) {
    if (this.recordName !== undefined) return true;
    // A package's files in /etc are its conffiles, which its paragraph names. Most that is asked about there is generated.
    if (fragments.every((fragment) => fragment.startsWith('/etc/'))) {
      return fragments.some((fragment) => this.paragraph.includes(fragment));
    }
    const list = this.#read('list');
    if (!list) return false;
    const isWanted = ({ to }: Diversion) => fragments.some((fragment) => to.includes(fragment));
    const originals = [...this.shelf.diversions.values()].filter(isWanted).map(({ from }) => from);
    return [...fragments, ...originals].some((fragment) => list.includes(encodeName(fragment)));
  }

  /** MD5 by path, spelled as in `files`. */
  checksums(): Map<string, string> {
    const sums = decodeName(this.#read('md5sums') ?? Buffer.alloc(0)).matchAll(/^([0-9a-f]{32}) [ *](?:\.?\/)?(.+)$/gm);
    const conffiles = this.paragraph.matchAll(/^ (\/.+) ([0-9a-f]{32})\b/gm);
    return new Map([
      ...[...sums].map(([, sum = '', path]) => [this.#diverted(`/${path}`), sum] as const),
      ...[...conffiles].map(([, path = '', sum = '']) => [this.#diverted(path), sum] as const),
    ]);
  }

  #listed(): string[] {
    if (this.recordName !== undefined) return [...this.checksums().keys()];
    const list = this.#read('list');
    return list
      ? decodeName(list)
          .split('\n')
          .filter((path) => path !== '' && path !== '/.')
      : [];
  }

  #diverted(path: string): string {
    const diversion = this.shelf.diversions.get(path);
    return diversion && diversion.by !== this.name ? diversion.to : path;
  }

  #read(suffix: string): Buffer | undefined {
    const { root, folder } = this.shelf;
    const qualified = `${this.name}:${this.architecture}`;
    const stems = this.#field('Multi-Arch') === 'same' ? [qualified, this.name] : [this.name, qualified];
    for (const stem of this.recordName === undefined ? stems : [this.recordName, ...stems]) {
      const node = folder && !stem.includes('/') ? root.lookup(childOf(folder, `${stem}.${suffix}`)) : undefined;
      const file = node?.type === 'symlink' ? resolveFile(root, `${folder}/${stem}.${suffix}`)?.node : node;
      if (file?.type === 'file') return readWhole(file);
    }
    return undefined;
  }

  #field(name: string): string | undefined {
    const value = fieldOf(this.paragraph, name);
    return value && /[\x80-\xff]/.test(value) ? Buffer.from(value, 'latin1').toString() : value;
  }
}

/** A byte a character, which is several times faster than UTF-8. Fields are decoded as they are read. */
function readWholeText(root: Root, path: string): string {
  const file = resolveFile(root, path);
  return file ? readWhole(file.node).toString('latin1') : '';
}

function readDiversions(root: Root): Map<string, Diversion> {
  const triples = readText(root, `${DPKG}/diversions`)?.matchAll(/(.+)\n(.+)\n(.+)\n/g) ?? [];
  return new Map([...triples].map(([, from = '', to = '', by = '']) => [from, { from, to, by }]));
}
