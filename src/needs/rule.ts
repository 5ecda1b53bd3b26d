import type { Executed } from '../loader/exec.js';
import type { Database } from '../packages/database.js';
import type { Package } from '../packages/package.js';
import type { BundledObject, Entry, Plan } from '../plan/plan.js';
import type { ImagePath } from '../root/paths.js';
import type { FileNode, LinkNode, Metadata, Root } from '../root/root.js';
import type { Switches, SwitchName } from './switches.js';

/**
 * A rule reads, and yields what it finds to be needed. The engine applies each need before it asks for the next, so a
 * rule sees the results of its earlier ones. Commands wait until the target is done, and guesses until all else is.
 */
interface RuleOver<Subject> {
  /** `system/certs`, `known/fontconfig`: the `rule` of a file in the report. */
  readonly id: string;
  /** `--without` this name turns it off. */
  readonly switch: SwitchName;
  /** It is asked all the same, since it also serves other flags. */
  readonly evenIfOff?: boolean;
  find(subject: Subject, context: Context): Iterable<Need>;
}

/** Asked once about each target of the kinds that it names. */
export interface Rule extends RuleOver<Target> {
  readonly about: readonly Target['kind'][];
}

/** Asked about the image as a whole: at least once, and again with each batch of newly bundled ELF files. */
export type ImageRule = RuleOver<readonly BundledObject[]>;

/** A file in the image whose needs are wanted. */
export interface Target extends Executed {
  /**
   * An `interpreter` is an ELF program that is an ecosystem's runtime and nothing more. A `library` is one that a
   * program's own code links to or loads. Besides that, each ELF file at any depth is a target of the kind `elf`.
   */
  readonly kind: 'program' | 'script' | 'interpreter' | 'library' | 'elf';
  /** The ELF file that does the work: the target itself, or a script's interpreter. */
  readonly object: BundledObject;
  /** For a script. */
  readonly interpreter?: Target;
  readonly owner: Package | undefined;
  /** The libraries that were built with a program: from its source package, or like it from none. */
  readonly ownLibraries: readonly BundledObject[];
  /** The need that brought it, unless the user did. */
  readonly cause?: Command & Grounds;
}

export type Need = (Thing & Grounds) | Omission | Account | Setting | Message;

/** Paths are spelled as the program would spell them. Those that the source does not have are passed over. */
export type Thing =
  /** Exactly these files or links, or these folders without their contents. */
  | { readonly files: readonly string[] }
  | Trees
  /** What `dlopen` finds by this name when `caller` calls it. */
  | { readonly library: string; readonly caller: BundledObject }
  | Command
  /** A folder that the source need not have. If the image has it already, it gets this mode and owner. */
  | { readonly folder: string; readonly metadata?: Partial<Metadata> }
  /** A file or link of our making, unless the plan has one there. `origin` is the source's file that it stands for. */
  | { readonly generated: string; readonly node: FileNode | LinkNode; readonly origin?: ImagePath };

/** Files, or folders with their contents, less what the policy leaves out and what `unwanted` matches. */
export interface Trees {
  readonly trees: readonly string[];
  readonly unwanted?: Pick<RegExp, 'test'>;
}

/** Files that may be needed but must not come unasked. They are listed under `skipped`, with a hint if there is a `cause` to tell. */
interface Omission extends Pick<Grounds, 'evidence' | 'flag'> {
  readonly omitted: readonly string[];
  readonly cause?: string;
}

/** A program or script that will be run. It becomes a target. */
export interface Command {
  readonly command: string;
  readonly args?: readonly string[];
  /** Where it is run, if the image's command or a start script of the user's leads to it. */
  readonly workingFolder?: string;
  /** What it is run with there, which a script or a tool may have changed. */
  readonly variables?: ReadonlyMap<string, string>;
  /** The interpreter of a script that names none. */
  readonly through?: string;
  /** Only a string in compiled code names it. What such strings of its own name is then no more than a guess. */
  readonly isMatch?: boolean;
  /** A trace has seen it run, but does not stand for all that it needs. */
  readonly isPartlyRun?: boolean;
}

export interface Grounds {
  /**
   * What is `declared` (by an import, a manifest, the user) comes whatever it is called. What is `likely` comes, less
   * documentation and the like. A `guess` comes in the same way if it is cheap, with all that it would pull in.
   */
  readonly confidence: 'declared' | 'likely' | 'guess';
  /** A symbol, a string, a package: the middle of `data: package nginx-common, needed by /usr/sbin/nginx`. */
  readonly evidence?: string;
  /** The file that needs it, if that is not the target. */
  readonly by?: ImagePath;
  /** What to tell the user to add if it is skipped, where `--include` is not the best way. */
  readonly flag?: string;
  /** It is so seldom needed that skipping it is not worth a hint. */
  readonly isQuiet?: boolean;
}

/** A service's user or group, by its name or number in the source. It gets a line in passwd or group. */
export type Account = { readonly user: string | number } | { readonly group: string | number };

/** What the image's config has to say: its working folder, a variable as the rules see it, or a folder on PATH. */
export type Setting =
  { readonly workdir: string } | { readonly variable: string; readonly value?: string } | { readonly onPath: string };

type Message =
  | { readonly warning: string }
  /** A weak hint is said only if there are few others. */
  | { readonly hint: string; readonly isWeak?: boolean }
  | { readonly info: string };

export interface NeedsSettings {
  readonly switches: Switches;
  /** As the user named them. */
  readonly nssModules?: readonly string[];
  /** The image's environment, `NAME=value`; the last one counts. */
  readonly env?: readonly string[];
  readonly workdir?: string;
  /** Our own variables, if the image is made of the user's command line. None describe another root. */
  readonly inherited?: NodeJS.Dict<string>;
  /** The places in the source that this run writes to. */
  readonly outputs?: readonly ImagePath[];
  /** Who the image runs as: `NAME`, `UID`, or either with `:GROUP`. */
  readonly user?: string;
  /** Further lines for passwd and group. */
  readonly users?: readonly string[];
  readonly groups?: readonly string[];
  /** The busybox on this machine to use for a shell. */
  readonly busybox?: string;
  /** The source is an image, whose accounts and NSS set-up are the program's own and not a builder's. */
  readonly keepAccounts?: boolean;
}

/** All that a rule may read. */
export interface Context
  extends NeedsSettings,
    Readonly<Pick<Plan, 'source' | 'base' | 'environment' | 'traced' | 'programs' | 'commands' | 'isExcluded'>> {
  readonly database: Database;
  /** What is in the plan so far. */
  readonly tree: Root<Entry>;
  readonly objects: ReadonlyMap<ImagePath, BundledObject>;
  /** The accounts that rules have asked for so far. */
  readonly accounts: readonly Account[];
  /** The variables of `env` that have a value. */
  readonly variables: ReadonlyMap<string, string>;
}
