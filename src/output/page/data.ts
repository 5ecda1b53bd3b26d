// What the page is given, as JSON. The browser's code imports this file too, so it imports nothing.

export interface PageData {
  /** The programs, or the image. */
  readonly title: string;
  /** Short facts for the heading, such as the platform. */
  readonly facts: readonly string[];
  readonly files: readonly PageFile[];
  /** The flag that turns each cause off, for those that have one. */
  readonly switches: readonly (readonly [cause: string, flag: string])[];
  /** Whether `--exclude` applies. An image that is only looked at has no such option. */
  readonly canExclude: boolean;
  /** The cause of the files that the program cannot start without. */
  readonly requiredCause?: string;
  readonly warnings: readonly string[];
  readonly hints: readonly string[];
  readonly absent: readonly AbsentList[];
}

export interface PageFile {
  readonly path: string;
  readonly size: number;
  readonly package?: string;
  /** Why it is there, without the file that asked for it. */
  readonly reason: string;
  /** The index of the file that asked for it. */
  readonly by?: number;
  /** For a library, the index of the program or plug-in that it is there for. */
  readonly head?: number;
  /** What it is grouped under by reason. A library has the cause of its head. */
  readonly cause: string;
}

/** Things that are not in the image, under one heading. */
export interface AbsentList {
  readonly heading: string;
  readonly explanation: string;
  readonly rows: readonly {
    readonly path: string;
    readonly size: number;
    readonly why?: string;
    /** What brings it. */
    readonly flag?: string;
  }[];
}
