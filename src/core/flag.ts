import { quote } from 'shlex';

/** A flag that takes a glob, ready to paste into a shell, with a value that matches `path` and nothing else. */
export function flagFor(flag: string, path: string): string {
  return `${flag} ${quote(path.replace(/[\\*?[\]{}()!|]/g, '\\$&'))}`;
}
