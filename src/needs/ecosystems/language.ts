import type { BundledObject } from '../../plan/plan.js';
import type { ImagePath } from '../../root/paths.js';
import type { Root } from '../../root/root.js';
import type { Need, Target } from '../rule.js';

/** How an ecosystem's applications are laid out and started. Patterns are for a file's name. */
export interface Language {
  /** Its code. */
  readonly sources: RegExp;
  /** What marks the top folder of a project. */
  readonly manifests?: RegExp;
  /** What its frameworks read from the working folder without being told to. */
  readonly conventions?: RegExp;
  /** What a build makes in a project. It is needed even if .dockerignore names it. */
  readonly built?: RegExp;
  /**
   * The parts of its standard library that are dear and seldom used. Given a command, `needsOf` decides on them, unless
   * the interpreter is the distribution's, which installs them only when asked.
   */
  readonly onlyIfImported?: RegExp;
  /** The variables that list folders of code. */
  readonly modulePath?: readonly string[];
  /** The other variables by which it finds files. */
  readonly variables?: readonly string[];
  /** Code with none of this has loaded all its modules once it has started. If it is not given, any code may load more. */
  readonly loadsLate?: RegExp;
  /** How its code starts other programs. */
  readonly spawning?: Spawning;
  /** For a language whose files are not text. */
  readCompiled?(root: Root, file: ImagePath): Constants;
  /** Whether a folder holds installed modules. The `needsOf` of its runtime chooses among those. */
  isInstalled?(root: Root, folder: ImagePath): boolean;
  /** Whether a folder is a module, and so only a part of a project. */
  isPackage?(root: Root, folder: ImagePath): boolean;
  /** Whether a folder with a manifest is a project, where the name does not tell. */
  isProject?(root: Root, folder: ImagePath): boolean;
  /** The commands that can run this file, the best first. None if it is not one of its own. */
  startersOf?(file: ImagePath, place: Place): readonly (readonly string[])[];
  /** The files that the interpreter may mean by these arguments. Those that are spelled out are found anyway. */
  entriesIn?(args: readonly string[], place: Place): readonly string[];
  /** Nothing, unless `tool` is one of its own. */
  runBy?(tool: string, args: readonly string[], place: Place): Delegated | undefined;
  /** The built application that this start script or native launcher belongs to. */
  releaseOf?(launcher: Target, place: Place): Release | undefined;
}

/** Where a command is run. */
export interface Place {
  readonly root: Root;
  readonly workingFolder: string;
  readonly variables: ReadonlyMap<string, string>;
}

export interface Spawning {
  /** A file that starts programs has this in it. */
  readonly needs?: RegExp;
  /** The functions that take a program, and those that take a line for the shell. */
  readonly direct?: RegExp;
  readonly shell: RegExp;
  readonly hasBackticks?: boolean;
}

/** What a file of code spells out. */
export interface Constants {
  readonly literals: readonly string[];
  /** If it starts programs at all: the command lines that it may start. */
  readonly commands?: readonly string[];
  readonly usesShell?: boolean;
  /** Those that it may load, each by its file's name or by a short one such as `magic`. */
  readonly libraries: readonly string[];
  /** It works out the path of a folder above its own. */
  readonly climbs?: boolean;
}

/** What a tool runs on behalf of its arguments. */
export interface Delegated {
  readonly lines: readonly string[];
  /** Where it runs them, and the folders that it puts on PATH for them. */
  readonly folder?: string;
  readonly path?: readonly string[];
  /** What it reads to find that out. */
  readonly trees?: readonly string[];
  /** Why it will find nothing to run. */
  readonly warning?: string;
  readonly usesShell?: boolean;
}

export interface Release {
  /** Any one file of it that is certain to be needed. Its project is found from there. */
  readonly entry: ImagePath;
  /** Where the layout itself says what the top folder is. */
  readonly folder?: ImagePath;
  /** Programs that it starts by paths that it works out. */
  readonly commands?: readonly string[];
  readonly needs?: readonly Need[];
}

/** Code that no package owns, with the interpreter that runs it. */
export interface Application extends Place {
  readonly interpreter: BundledObject;
  readonly args: readonly string[];
  /** The files that it is started by. One may be an installed tool, such as a server, that goes on to load the rest. */
  readonly entries: readonly ImagePath[];
  /** Its projects, each of which comes whole. */
  readonly folders: readonly ImagePath[];
  /** The entries, and all code in those folders but tests. */
  readonly sources: readonly ImagePath[];
  /** The folders of installed modules in them. */
  readonly installed: readonly ImagePath[];
}

/** Modules come with all that their package depends on, if they have one. */
export type ApplicationNeed = Need | { readonly modules: readonly ImagePath[]; readonly unwanted?: RegExp };
