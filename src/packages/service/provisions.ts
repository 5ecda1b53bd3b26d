/** The accounts and folders that a service expects its installation or its service manager to have made. */
export interface Provisions {
  readonly users: string[];
  readonly groups: string[];
  readonly folders: ServiceFolder[];
}

export interface ServiceFolder {
  readonly path: string;
  readonly mode?: number | undefined;
  /** Names or numbers. */
  readonly user?: string | undefined;
  readonly group?: string | undefined;
}

export function noProvisions(): Provisions {
  return { users: [], groups: [], folders: [] };
}

/** An octal mode, or nothing for any other word, such as `-` or `u+rw`. */
export function parseMode(word: string | undefined): number | undefined {
  return word !== undefined && /^0?[0-7]{3,4}$/.test(word) ? Number.parseInt(word, 8) : undefined;
}

/** The words of a line, without their quotes. */
export function wordsOf(line: string): string[] {
  return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}
