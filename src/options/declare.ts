/** One option, declared once: the parser, `--help`, the library's types and the reference page all read this. */
export interface Option {
  readonly kind: keyof ValueByKind;
  readonly help: string;
  /** What stands for the value in help: `FILE`, `SRC DST`. */
  readonly value?: string;
  readonly alias?: string;
  readonly choices?: readonly string[];
  /**
   * Set it if the value is a place on this machine. What we write there then never replaces an input or a program, is
   * shared with no other option, and is not swept into the image. An `image` is written as for the output.
   */
  readonly names?: 'input' | 'image input' | 'output' | 'archive' | 'Dockerfile' | 'output folder' | 'image output';
  /** The option whose inputs this output takes in whole, and may therefore replace. */
  readonly absorbs?: string;
}

interface ValueByKind {
  flag: boolean;
  text: string;
  /** Text that may be empty or begin with a hyphen. */
  verbatim: string;
  /** May be repeated, with one value each time. */
  list: readonly string[];
  verbatimList: readonly string[];
  /** May be repeated, with two values each time. */
  pairs: readonly (readonly [string, string])[];
  seconds: number;
  /** Bytes, or text such as `20MB`. */
  size: number | string;
}

/** Keys are the library's names; the flag for `installTo` is `--install-to`. */
export type OptionGroup = Readonly<Record<string, Option>>;

/** The values that a group's options take. */
export type Values<G extends OptionGroup> = {
  -readonly [K in keyof G]?: G[K] extends { kind: 'text'; choices: readonly (infer Choice)[] }
    ? Choice
    : ValueByKind[G[K]['kind']];
};

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Groups by their heading in help. */
export type OptionGroups = Readonly<Record<string, OptionGroup>>;

export function flatten(groups: OptionGroups): OptionGroup {
  return Object.assign({}, ...Object.values(groups));
}

/** Whether any of these options is set. A flag that is off and an empty list are not. */
export function isAnyGiven(options: object, keys: readonly string[]): boolean {
  return Object.entries(options).some(
    ([key, value]) => keys.includes(key) && value !== undefined && value !== false && [value].flat().length > 0,
  );
}

/** The values of one group, out of all that a command was given. */
export function pick<G extends OptionGroup>(group: G, options: Values<NoInfer<G>>): Values<G> {
  return Object.fromEntries(Object.entries(options).filter(([key]) => Object.hasOwn(group, key))) as Values<G>;
}
