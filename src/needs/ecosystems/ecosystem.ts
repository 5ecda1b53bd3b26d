import type { BundledObject } from '../../plan/plan.js';
import type { ImagePath } from '../../root/paths.js';
import type { Root } from '../../root/root.js';
import type { Rule, Target } from '../rule.js';
import type { Application, ApplicationNeed, Language } from './language.js';

/** All that we know about one language's programs. No file but its own module names it. */
export interface Ecosystem {
  /** Its rules are `ID/runtime` and `ID/imports`. */
  readonly id: string;
  /** The file names of its interpreter. */
  readonly program: RegExp;
  /** Without a locale it cannot handle text or file names that are not ASCII. */
  readonly followsLocale?: boolean;
  /** The library that has the interpreter's code, where the program is only a launcher or has it embedded. */
  readonly library?: RegExp;
  /** The source packages of the distribution's own interpreter. */
  readonly sourcePackages?: RegExp;
  /** The folders in which it looks for modules: at any depth, in /usr/share or in /usr/lib. Each thing in one is a module. */
  readonly moduleFolders?: Partial<Record<'anywhere' | 'share' | 'lib', RegExp>>;
  /** The name of its folder in a prefix's lib, which only its own rules take from. */
  readonly ownFolder?: RegExp;
  /** A packaged start script that comes with such files is taken to run this command. */
  readonly launched?: { readonly files: RegExp; readonly by: string };
  /** What it can do without wherever it lies: caches and documentation. */
  readonly spare?: RegExp;
  /** The path of a module of machine code that shows that it can speak TLS, with no TLS library to show it. */
  readonly tlsModule?: RegExp;
  /** Finds its installation as the interpreter itself would, so that no package database is needed. */
  locate?(host: Host): Runtime | undefined;
  /** How its applications are laid out and started. */
  readonly language?: Language;
  /** Any further rules of its own. */
  readonly rules?: readonly Rule[];
}

/** A program that may be an interpreter, or have one in it. */
export interface Host {
  readonly root: Root;
  readonly program: Pick<Target, 'path' | 'spelled' | 'object'>;
  /** The file with the interpreter's code: the program, or its `library`. */
  readonly core: BundledObject;
  /** Whether it is the distribution's, whose shared module folders hold the modules of many other programs. */
  readonly isPackaged: boolean;
}

/** An interpreter's installation. */
export interface Runtime {
  /** What its files are, as their evidence. */
  readonly name: string;
  /** Files and folders; those that do not exist are passed over. */
  readonly paths: readonly string[];
  /** Links to its home. They come without what is behind them. */
  readonly aliases?: readonly string[];
  /** What to leave out of those folders. */
  readonly unwanted?: RegExp;
  /** Said if the interpreter itself is an input. */
  readonly hint?: string;
  /** Whether the program has needs beyond the runtime. By default it has, unless it is named like the interpreter. */
  readonly isEmbedded?: boolean;
  /** The folders of projects that are installed for development, and so imported from where they lie. */
  readonly developed?: readonly string[];
  /** Code of the user's that has been installed among its modules. */
  ownCode?(): readonly ImagePath[];
  /** What an application imports and loads, beyond its own folders. */
  needsOf?(application: Application): Iterable<ApplicationNeed>;
}
