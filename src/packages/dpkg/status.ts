import { encodeName } from '../../core/names.js';
import { assertModest, somePiece, withBytes } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { FileNode, Root } from '../../root/root.js';
import { fieldOf } from './control.js';
import { DebianPackage, DPKG, infoShelf, type Shelf } from './read.js';

const OPENING = Buffer.from('Package: ');
const LINE_BREAK = 0x0a;
const LONGEST_LINE = 256;

/**
 * dpkg's `status`: a megabyte about a thousand packages, of which most runs ask for ten. So it is indexed, not parsed,
 * and a paragraph is known by its number.
 */
export class StatusFile {
  readonly #file: FileNode | undefined;
  readonly #shelf: Shelf;
  readonly #starts: number[] = [];
  readonly #lastByName = new Map<string, number>();
  /** The paragraph of the same name before this one, where a package is there for several architectures. */
  readonly #namesakes = new Map<number, number>();
  /** Null if the package is not installed. */
  readonly #parsed = new Map<number, DebianPackage | null>();
  #all: DebianPackage[] | undefined;

  constructor(root: Root, cuts?: Shelf['cuts']) {
    this.#file = resolveFile(root, `${DPKG}/status`)?.node;
    this.#shelf = infoShelf(root, cuts);
    if (this.#file) this.#index(this.#file);
  }

  get size(): number {
    return this.#starts.length;
  }

  /** Some may be of packages that have been removed. */
  get names(): Iterable<string> {
    return this.#lastByName.keys();
  }

  /** Those with no file list, as in a chiselled image. To look at all is slow, so that waits for a sign at either end. */
  get listless(): DebianPackage[] {
    const ends = this.size > 0 ? this.#read([0, this.size - 1]) : [];
    const isWhole = ends.length > 0 && ends.every(({ hasInfo }) => hasInfo);
    return isWhole ? [] : this.all().filter(({ listless }) => listless);
  }

  named(name: string): DebianPackage[] {
    const numbers: number[] = [];
    for (let each = this.#lastByName.get(name); each !== undefined; each = this.#namesakes.get(each))
      numbers.unshift(each);
    return this.#read(numbers);
  }

  /** The packages whose paragraphs have these words in them. */
  mentioning(words: string): DebianPackage[] {
    if (!this.#file || words === '') return [];
    const needle = encodeName(words);
    const numbers = new Set<number>();
    let number = -1;
    somePiece(this.#file, { overlap: needle.length }, ({ bytes, offset }) => {
      for (let at = bytes.indexOf(needle); at >= 0; at = bytes.indexOf(needle, at + 1)) {
        while ((this.#starts[number + 1] ?? Infinity) <= offset + at) number++;
        if (number >= 0) numbers.add(number);
      }
      return false;
    });
    return this.#read([...numbers]);
  }

  all(): readonly DebianPackage[] {
    this.#all ??= this.#read([...this.#starts.keys()]);
    return this.#all;
  }

  /** dpkg begins every paragraph with the package's name. */
  #index(file: FileNode): void {
    assertModest(file);
    somePiece(file, { overlap: LONGEST_LINE }, ({ bytes, offset, fresh }) => {
      // What stands at the very start of a later piece was seen in the one before.
      const first = bytes.indexOf(OPENING, offset === 0 ? 0 : 1);
      for (let at = first; at >= 0 && at <= fresh; at = bytes.indexOf(OPENING, at + 1)) {
        if (at > 0 && bytes[at - 1] !== LINE_BREAK) continue;
        const name = bytes.toString('latin1', at + OPENING.length, bytes.indexOf(LINE_BREAK, at)).trim();
        const number = this.#starts.push(offset + at) - 1;
        const namesake = this.#lastByName.get(name);
        if (namesake !== undefined) this.#namesakes.set(number, namesake);
        this.#lastByName.set(name, number);
      }
      return false;
    });
  }

  #read(numbers: readonly number[]): DebianPackage[] {
    const unread = numbers.filter((number) => !this.#parsed.has(number));
    if (this.#file && unread.length > 0) {
      withBytes(this.#file, ({ read, size }) => {
        for (const number of unread) {
          const [start = 0, end = size] = this.#starts.slice(number, number + 2);
          this.#parsed.set(number, this.#parse(read(start, end - start).toString()));
        }
      });
    }
    return numbers.map((number) => this.#parsed.get(number)).filter((pkg) => pkg instanceof DebianPackage);
  }

  #parse(paragraph: string): DebianPackage | null {
    const state = fieldOf(paragraph, 'Status') ?? '';
    const pkg = new DebianPackage(paragraph, this.#shelf);
    return pkg.name && !state.endsWith(' not-installed') && !state.endsWith(' config-files') ? pkg : null;
  }
}
