import type { Job } from '../core/job.js';
import { type ElfFile, platformOfElf } from '../elf/facts.js';
import type { Platform } from '../elf/machines.js';
import type { LinkMap } from '../loader/link-map.js';
import type { Environment, LoadedObject, Missing, Need } from '../loader/types.js';
import { overlay } from '../root/overlay.js';
import type { HostPath, ImagePath } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import {
  type DirectoryNode,
  type FileNode,
  hardLinkKey,
  type LinkNode,
  newDirectory,
  type Root,
} from '../root/root.js';
import { Tree } from '../root/tree.js';
import { everythingIn } from '../root/walk.js';

/** Why something is in the image. */
export interface Reason {
  /** The word that people see: a switch (`nss`), a flag (`--include`), `input`, or how the loader found it (`runpath`). */
  readonly rule: string;
  /** Which of the rules in `needs/` brought it, if one did: `python/imports`. */
  readonly ruleId?: string;
  /** The evidence: a symbol, a pattern, a package. */
  readonly detail?: string;
  /** The file that asked for it. */
  readonly by?: ImagePath;
  /** Set where a later stage treats the entry specially. Code goes by this, and never by the words above. */
  readonly kind?: ReasonKind;
}

type ReasonKind =
  | 'input'
  /** The kernel or the loader opens it for another file: a library, a loader, a script's interpreter. */
  | 'linked'
  /** The user chose the file and its place, with `--add`. */
  | 'added'
  /** An input whose place the user chose, with `--install-to`. */
  | 'installed'
  /** The user asked for it where it stands, with `--include` or `--package`. */
  | 'requested'
  | 'traced'
  /** A program reads it: its settings, its plug-ins, a standard library. */
  | 'data'
  /** It is the system's and not the program's, like the CA store, so a base image's own version will do. */
  | 'system';

export type Entry = (FileNode | DirectoryNode | LinkNode) & {
  readonly reason: Reason;
  /** Its real path in the source. What we generate has none. */
  readonly origin?: ImagePath;
  /** The name of the package that owns it. */
  readonly package?: string;
  /** A folder that was made up to hold something. It gives way to the real one. */
  readonly implied?: boolean;
};

/** An input. */
export interface Program {
  /** What to run in the image. */
  readonly path: ImagePath;
  /** What was named in the source, with its links. */
  readonly sourcePath: string;
  /** The ELF file that does the work: the input itself, or a script's interpreter. */
  readonly object: BundledObject;
}

/** An ELF file in the plan. `path` is its real path in the source, or where `--add` put it. */
export interface BundledObject extends ElfFile {
  readonly role: 'program' | 'loader' | 'library' | 'plugin';
  /** The file as the loader sees it, with its resolved `needs`. */
  readonly loaded: LoadedObject;
  /** The process that it was first loaded into, with that process's `loader`. */
  readonly map: LinkMap;
}

/** What a trace showed, besides the files that it added. Paths are real paths of the source. */
export interface TracedFacts {
  readonly executed: Set<ImagePath>;
  /** The same, as they were spelled. */
  readonly commands: Set<string>;
  /** A script that is given to its interpreter by name is only read. */
  readonly read: Set<ImagePath>;
  /** Folders that were listed, or that a used file is in. */
  readonly folders: Set<ImagePath>;
  readonly isOnNetwork: boolean;
  /** The folders in which a program on the network looked for an index page, as web servers do. */
  readonly served: ReadonlySet<ImagePath>;
  /** The ids that it changed to or gave files to. It will look their names up in the image too. */
  readonly users: ReadonlySet<number>;
  readonly groups: ReadonlySet<number>;
  /** Whether it read the builder's passwd, group or nsswitch.conf, which were left out. */
  readsAccounts: boolean;
  /** Whether a program asked where its own file is. */
  readonly locatesItself: boolean;
}

export interface PlanSettings {
  readonly environment: Environment;
  readonly isExcluded: (path: ImagePath) => boolean;
  /** The `--exclude` patterns that have not kept anything out so far. */
  readonly unusedExclusions: () => readonly string[];
  readonly allowMissing: readonly string[];
  /** What to do with credentials: keep them out, or let them in with or without a warning. */
  readonly sensitive: 'refuse' | 'warn' | 'allow';
  /** The paths of `--allow-sensitive-path`. */
  readonly isSensitiveAllowed?: (path: ImagePath) => boolean;
  /** The output folder, which must not be copied into itself. */
  readonly output?: HostPath;
}

/** Where a plan's files come from, and what to put up with there. */
export type SourceSettings = Pick<PlanSettings, 'environment'> & Partial<PlanSettings>;

/** What the image's command was found to rely on. It goes into the config, unless the user has said otherwise. */
interface Implied {
  entrypoint?: readonly string[];
  workdir?: string;
  readonly env: Map<string, string>;
  /** Folders in which a command was found by its name. */
  readonly path: Set<string>;
}

/** The image that will be written. Stages add to it; writers only read it. */
export interface Plan extends PlanSettings {
  readonly job: Job;
  readonly source: Root;
  /** Only the functions of place.ts change it. */
  readonly tree: Omit<Tree<Entry>, 'set' | 'delete'>;
  /** What the tree will lie over: the `--from` image, or the folder of `--merge`. */
  base: Root | undefined;
  traced?: TracedFacts;
  readonly programs: Program[];
  /** The command lines that the user has said the image will run. */
  readonly commands: (readonly string[])[];
  readonly implied: Implied;
  /** In the order they were added. Iterating it also visits those that are added meanwhile. */
  readonly objects: Map<ImagePath, BundledObject>;
  /** Every search that found a library. The image's loader must be able to repeat them. */
  readonly searches: { readonly need: Need; readonly map: LinkMap }[];
  /** What files that were swept up need but the source lacks. */
  readonly unresolved: { readonly missing: Missing; readonly reason: Reason }[];
  readonly skipped: Skipped[];
}

/** A need that was not taken. */
export interface Skipped {
  readonly rule: string;
  readonly paths: readonly string[];
  readonly reason: string;
  /** The bytes that it would have added. For a guess, that is with all that it would pull in. */
  readonly size: number;
  /** What to add to the command line to have it. */
  readonly flag: string;
}

export function createPlan(job: Job, settings: SourceSettings): Plan {
  return {
    isExcluded: () => false,
    unusedExclusions: () => [],
    allowMissing: [],
    sensitive: 'refuse',
    ...settings,
    job,
    source: settings.environment.root,
    tree: new Tree<Entry>({ ...newDirectory(), reason: { rule: 'root' } }),
    base: undefined,
    programs: [],
    commands: [],
    implied: { env: new Map(), path: new Set() },
    objects: new Map(),
    searches: [],
    unresolved: [],
    skipped: [],
  };
}

/** Every entry, sorted, parents first. */
export function entriesOf(plan: Plan): Located<Entry>[] {
  return plan.tree.entries();
}

/** The file system that the program will see. */
export function imageOf(plan: Plan): Root {
  return overlay(plan.tree, plan.base);
}

/** The first input's platform, or else that of the first ELF file. */
export function platformOf(plan: Plan): Platform | undefined {
  const leader = leadingObjectOf(plan);
  if (!leader) return undefined;
  const own = platformOfElf(leader);
  // A program for ARMv6 may come with a libc for ARMv7. Other libraries overstate, for code that they choose at run time.
  const loaders = [...plan.objects.values()].filter(({ role }) => role === 'loader').map(platformOfElf);
  const isNewer = ({ architecture, variant = '' }: Platform) =>
    architecture === own.architecture && variant > (own.variant ?? '');
  return loaders.find(isNewer) ?? own;
}

/** The first program, or else the first library. */
export function leadingObjectOf(plan: Plan): ElfFile | undefined {
  const [first] = plan.objects.values();
  return plan.programs[0]?.object ?? first;
}

/** The bytes in a root's files, with hard links counted once. */
export function sizeOf(root: Root): number {
  const sizes = new Map<string, number>();
  for (const { path, node } of everythingIn(root))
    if (node.type === 'file') sizes.set(hardLinkKey(node) ?? path, node.size);
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}

/** `nss: getpwuid, needed by /usr/bin/id`. */
export function describeReason({ rule, detail, by }: Reason): string {
  return `${rule}${detail ? `: ${detail}` : ''}${by ? `, needed by ${by}` : ''}`;
}
