import type { ElfFile } from '../elf/facts.js';
import type { Abi } from '../elf/headers.js';
import type { Resolution } from '../root/resolve.js';
import type { FileNode, Root } from '../root/root.js';

/** All that a search depends on besides the files themselves. */
export interface Environment {
  readonly root: Root;
  /** LD_LIBRARY_PATH. */
  readonly libraryPath: readonly string[];
  /** PATH. */
  readonly commandPath: readonly string[];
  readonly workingFolder: string;
  /**
   * Whether to go on where the real loader gives up, with the folders of ld.so.conf: a root's cache may be stale or
   * absent. What is found that way has to go into the image's cache.
   */
  readonly tryLdSoConf: boolean;
}

/** How a library came to be chosen. */
export type Via =
  | 'interpreter'
  | 'path'
  | 'rpath'
  | 'library path'
  | 'runpath'
  | 'ld.so.cache'
  | 'defaults'
  | 'ld.so.conf'
  | 'musl path'
  | 'loaded';

/** An ELF file as it was found. */
export interface Found extends ElfFile, Resolution<FileNode> {
  /** The path that the loader opens, with its links and `..`. */
  readonly spelled: string;
}

export interface LoadedObject extends Found {
  /** What `$ORIGIN` means in this object. */
  readonly origin: string;
  /** The object that first asked for this one. */
  readonly parent: LoadedObject | undefined;
  readonly needs: Need[];
}

export interface Need {
  readonly name: string;
  readonly via: Via;
  readonly object: LoadedObject;
  /** How this name reached the object, unless it was already loaded under the name. */
  readonly found?: Found;
  /** A build for newer CPUs only, from a hwcaps folder. */
  readonly cpuSpecific?: boolean;
}

export interface Missing {
  readonly name: string;
  readonly neededBy: LoadedObject;
  readonly searched: readonly Attempt[];
}

/** One step of a failed search. */
export interface Attempt {
  readonly via: Via;
  readonly outcome: string;
}

/** One step of a search: the files to try, in order. */
export interface Step {
  readonly via: Via;
  readonly candidates: Iterable<Candidate>;
  /** What to say if none of them exists. */
  summary(): string;
}

export interface Candidate {
  readonly path: string;
  readonly cpuSpecific?: boolean;
}

/** The rules of one dynamic loader. */
export interface Loader {
  readonly libc: 'glibc' | 'musl';
  /** `2.36`, for glibc. */
  readonly version: string | undefined;
  readonly abi: Abi;
  /** Its path as programs spell it. */
  readonly path: string;
  /** The folders that it searches with no configuration at all. */
  readonly defaults: readonly string[];
  /** The file that tells it about other folders: ld.so.cache, or musl's path file. */
  readonly configFile: string;
  /** A dependency's name with its tokens replaced. */
  expand(name: string, requester: LoadedObject): string;
  /** Whether the name means the loader itself. */
  answersTo(name: string): boolean;
  /** Where it looks for a name that has no slash. */
  steps(name: string, requester: LoadedObject, environment: Environment): Iterable<Step>;
}
