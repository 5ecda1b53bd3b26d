import { encodeName } from '../../core/names.js';
import { glanceAt, somePiece } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { FileNode, Root } from '../../root/root.js';
import { fieldOf } from './control.js';
import { DebianPackage, DPKG, infoShelf, type Shelf } from './read.js';

const OPENING = Buffer.from('\nPackage: ');
const LONGEST_LINE = 256;

/** Where a paragraph is, and what is in it once that has been asked. Null if the package is not installed. */
interface Slot {
  readonly start: number;
  end: number;
  pkg?: DebianPackage | null;
}

/** dpkg's `status`: a megabyte about a thousand packages, of which most runs ask for ten. So it is indexed, not parsed. */
export class StatusFile {
  readonly #file: FileNode | undefined;
  readonly #shelf: Shelf;
  readonly #slots = new Map<string, Slot[]>();
  readonly #inOrder: Slot[] = [];
  #all: DebianPackage[] | undefined;

  constructor(root: Root) {
    this.#file = resolveFile(root, `${DPKG}/status`)?.node;
    this.#shelf = infoShelf(root);
    if (this.#file) this.#index(this.#file);
  }

  get size(): number {
    return this.#inOrder.length;
  }

  /** Some may be of packages that have been removed. */
  get names(): Iterable<string> {
    return this.#slots.keys();
  }

  named(name: string): DebianPackage[] {
    return this.#read(this.#slots.get(name) ?? []);
  }

  /** The packages whose paragraphs have these words in them. */
  mentioning(words: string): DebianPackage[] {
    if (!this.#file || words === '') return [];
    const needle = encodeName(words);
    const offsets: number[] = [];
    somePiece(this.#file, { overlap: needle.length }, ({ bytes, offset }) => {
      for (let at = bytes.indexOf(needle); at >= 0; at = bytes.indexOf(needle, at + 1)) offsets.push(offset + at);
      return false;
    });
    return this.#read([...new Set(offsets.flatMap((at) => this.#inOrder.findLast(({ start }) => start <= at) ?? []))]);
  }

  all(): readonly DebianPackage[] {
    this.#all ??= this.#read(this.#inOrder);
    return this.#all;
  }

  /** dpkg begins every paragraph with the package's name. */
  #index(file: FileNode): void {
    let last: Slot | undefined;
    somePiece(file, { overlap: LONGEST_LINE }, ({ bytes, offset, fresh }) => {
      const isFirst = offset === 0 && bytes.subarray(0, OPENING.length - 1).equals(OPENING.subarray(1));
      const next = (from: number) => bytes.indexOf(OPENING, from) + 1 || Infinity;
      for (let at = isFirst ? 0 : next(0); at <= fresh; at = next(at)) {
        const name = bytes.toString('latin1', at + OPENING.length - 1, bytes.indexOf(0x0a, at)).trim();
        if (last) last.end = offset + at;
        last = { start: offset + at, end: file.size };
        this.#inOrder.push(last);
        if (!this.#slots.get(name)?.push(last)) this.#slots.set(name, [last]);
      }
      return false;
    });
  }

  #read(slots: readonly Slot[]): DebianPackage[] {
    const unread = slots.filter(({ pkg }) => pkg === undefined);
    if (this.#file && unread.length > 0) {
      glanceAt(this.#file, ({ read }) => {
        for (const slot of unread) slot.pkg = this.#parse(read(slot.start, slot.end - slot.start).toString());
      });
    }
    return slots.flatMap(({ pkg }) => pkg ?? []);
  }

  #parse(paragraph: string): DebianPackage | null {
    const state = fieldOf(paragraph, 'Status') ?? '';
    const pkg = new DebianPackage(paragraph, this.#shelf);
    return pkg.name && !state.endsWith(' not-installed') && !state.endsWith(' config-files') ? pkg : null;
  }
}
