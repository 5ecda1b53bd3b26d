import { encodeName } from '../../core/names.js';
import { childOf, type ImagePath } from '../../root/paths.js';
import { readText, somePiece, textOf } from '../../root/read.js';
import { listFolder, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { FileNode, Root } from '../../root/root.js';
import type { Choice, Package } from '../package.js';
import type { Cut } from './chisel.js';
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
export interface Shelf {
  readonly root: Root;
  readonly folder: ImagePath | undefined;
  /** By `from`. */
  readonly diversions: ReadonlyMap<string, Diversion>;
  /** What chisel's manifest says, by package. */
  readonly cuts?: ReadonlyMap<string, Cut>;
}

const PATH_MAX = 4096;
/** Up to this many files are searched for in a list. For more, it is parsed. */
const FEW = 32;
const SUM_LINE = /^([0-9a-f]{32}) [ *](?:\.?\/)?(.+)/;
const CONFFILE_LINE = /^ (\/.+) ([0-9a-f]{32})\b/gm;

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

export function infoShelf(root: Root, cuts?: Shelf['cuts']): Shelf {
  return { root, folder: resolveFolder(root, `${DPKG}/info`), diversions: readDiversions(root), cuts };
}

/** Those that only chisel's manifest knows of. */
export function packagesCut(root: Root, cuts: ReadonlyMap<string, Cut>, isKnown: (name: string) => boolean): Package[] {
  const shelf = { root, folder: undefined, diversions: new Map(), cuts };
  return [...cuts]
    .filter(([name]) => !isKnown(name))
    .map(([name, { version, architecture }]) => {
      const paragraph = `Package: ${name}\nVersion: ${version}\nArchitecture: ${architecture}\n`;
      return Object.assign(new DebianPackage(paragraph, shelf), { isOnlyInChisel: true });
    });
}

export function readStatusD(root: Root, cuts?: Shelf['cuts']): DebianPackage[] {
  const shelf = { root, folder: resolveFolder(root, STATUS_D), diversions: new Map(), cuts };
  const records = listFolder(root, STATUS_D).filter((name) => !name.endsWith('.md5sums'));
  const paragraphsIn = (name: string) => paragraphsOf(readText(root, `${STATUS_D}/${name}`) ?? '');
  return records
    .flatMap((name) => paragraphsIn(name).map((each) => new DebianPackage(each, shelf, name)))
    .filter(({ name }) => name !== '');
}

/** Most fields are read only when they are asked for. */
export class DebianPackage implements Package {
  readonly format = 'deb';
  readonly license = undefined;
  readonly name: string;
  readonly architecture: string;
  readonly isOnlyInChisel: boolean = false;
  #files: readonly string[] | undefined;
  #depends: readonly Choice[] | undefined;

  constructor(
    private readonly paragraph: string,
    private readonly shelf: Shelf,
    /** Its file's name in status.d, if it is from there. */
    readonly recordName?: string,
  ) {
    this.name = fieldOf(paragraph, 'Package') ?? '';
    this.architecture = fieldOf(paragraph, 'Architecture') ?? '';
  }

  get version() {
    return this.#field('Version') ?? '';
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
    this.#depends ??= [...parseRelations(this.#field('Pre-Depends')), ...parseRelations(this.#field('Depends'))];
    return this.#depends;
  }
  get recommends() {
    return parseRelations(this.#field('Recommends'));
  }
  get provides() {
    return parseRelations(this.#field('Provides')).flat();
  }

  /** "hold" and "deinstall" are the builder's plans, and Trivy skips a package that is marked for removal. */
  get record() {
    const line = (name: string, value: string | undefined) => (value ? `${name}: ${value}\n` : '');
    return RECORDED.map((name) => line(name, name === 'Status' ? 'install ok installed' : this.#field(name))).join('');
  }

  get listless() {
    return !this.hasInfo && !this.shelf.cuts?.has(this.name);
  }

  /** Whether dpkg's own files say which files it has. */
  get hasInfo() {
    return (this.#list() ?? this.#find('md5sums')) !== undefined;
  }

  files() {
    this.#files ??= this.#listed().map((path) => this.#diverted(path));
    return this.#files;
  }

  mayList(fragments: readonly string[]) {
    const list = this.#list();
    if (!list) return true;
    const originals = this.#originalsOf((to) => fragments.some((fragment) => to.includes(fragment)));
    const needles = [...fragments, ...originals].map(encodeName);
    return somePiece(list, { overlap: PATH_MAX }, ({ bytes }) => needles.some((needle) => bytes.includes(needle)));
  }

  /** MD5 by path, spelled as in `files`. With `wanted`, other paths may be left out. */
  checksums(wanted?: readonly string[]): Map<string, string> {
    const sums = new Map<string, string>();
    const isFew = wanted && wanted.length <= FEW;
    const lines = isFew ? this.#linesNaming('md5sums', wanted) : this.#lines('md5sums');
    for (const line of lines) {
      const match = SUM_LINE.exec(line);
      if (match?.[1]) sums.set(this.#diverted(`/${match[2]}`), match[1]);
    }
    const conffiles = this.paragraph.includes('\n /') ? this.paragraph.matchAll(CONFFILE_LINE) : [];
    for (const [, path = '', sum = ''] of conffiles) sums.set(this.#diverted(path), sum);
    return sums;
  }

  #list(): FileNode | undefined {
    return this.recordName === undefined ? this.#find('list') : undefined;
  }

  installScript(): string {
    return `${this.#text('preinst')}\n${this.#text('postinst')}`;
  }

  #listed(): string[] {
    if (this.#list()) return this.#lines('list').filter((path) => path !== '' && path !== '/.');
    return this.hasInfo ? [...this.checksums().keys()] : (this.shelf.cuts?.get(this.name)?.files ?? []);
  }

  #diverted(path: string): string {
    const diversion = this.shelf.diversions.get(path);
    return diversion && diversion.by !== this.name ? diversion.to : path;
  }

  /** How a list would spell the files that were diverted to places that `isWanted` accepts. */
  #originalsOf(isWanted: (to: string) => boolean): string[] {
    const originals: string[] = [];
    for (const { from, to } of this.shelf.diversions.values()) if (isWanted(to)) originals.push(from);
    return originals;
  }

  #lines(suffix: string): string[] {
    return this.#text(suffix).split('\n');
  }

  /** At least the lines that are about these files. */
  #linesNaming(suffix: string, paths: readonly string[]): string[] {
    const text = `${this.#text(suffix)}\n`;
    const originals = this.#originalsOf((to) => paths.includes(to));
    return [...paths, ...originals].flatMap((path) => linesWith(text, path.slice(1)));
  }

  #text(suffix: string): string {
    const file = this.#find(suffix);
    return file ? textOf(file) : '';
  }

  #find(suffix: string): FileNode | undefined {
    const { root, folder } = this.shelf;
    const qualified = `${this.name}:${this.architecture}`;
    const stems = this.#field('Multi-Arch') === 'same' ? [qualified, this.name] : [this.name, qualified];
    for (const stem of this.recordName === undefined ? stems : [this.recordName, ...stems]) {
      const node = folder && !stem.includes('/') ? root.lookup(childOf(folder, `${stem}.${suffix}`)) : undefined;
      const file = node?.type === 'symlink' ? resolveFile(root, `${folder}/${stem}.${suffix}`)?.node : node;
      if (file?.type === 'file') return file;
    }
    return undefined;
  }

  #field(name: string): string | undefined {
    return fieldOf(this.paragraph, name);
  }
}

/** `text` must end with a line break. */
function linesWith(text: string, words: string): string[] {
  const lines: string[] = [];
  for (let at = text.indexOf(words); at >= 0; ) {
    const end = text.indexOf('\n', at);
    lines.push(text.slice(text.lastIndexOf('\n', at) + 1, end));
    at = text.indexOf(words, end + 1);
  }
  return lines;
}

function readDiversions(root: Root): Map<string, Diversion> {
  const triples = readText(root, `${DPKG}/diversions`)?.matchAll(/(.+)\n(.+)\n(.+)\n/g) ?? [];
  return new Map([...triples].map(([, from = '', to = '', by = '']) => [from, { from, to, by }]));
}
