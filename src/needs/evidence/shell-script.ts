import { type Located, resolveFile } from '../../root/resolve.js';
import type { Context, Target } from '../rule.js';
import { imageOverSource, isShell, mayRead } from './files.js';
import { sourcedIn } from './shell-commands.js';
import { scriptAt } from './strings.js';

/** A shell script and the files that it reads with `.`. They share their variables and functions, and so count as one. */
export interface WholeScript {
  readonly text: string;
  /** Every path that a part of it may take for its own. */
  readonly paths: readonly string[];
  /** As the script spells them. */
  readonly sourced: readonly string[];
}

/** `companions` are further files that it is taken to read. */
export function wholeScriptOf(context: Context, script: Target, companions: readonly string[] = []): WholeScript {
  const root = imageOverSource(context, script.path);
  // A file that fewer may read than the script tends to have passwords in it.
  const isOpen = (file: Located) => (script.node.mode & 0o044 & ~file.node.mode) === 0 && mayRead(context.source, file);
  const spellings = new Map([[script.path, script.spelled]]);
  for (;;) {
    const parts = [...spellings.keys()];
    const [text, paths] = [parts.map((path) => scriptAt(root, path)).join('\n'), [script.spelled, ...parts]];
    for (const spelled of [...sourcedIn(text, paths), ...companions]) {
      const file = resolveFile(root, spelled);
      if (file && isOpen(file) && !spellings.has(file.path)) spellings.set(file.path, spelled);
    }
    if (spellings.size === parts.length) return { text, paths, sourced: [...spellings.values()].slice(1) };
  }
}

/** Not one in another language whose interpreter happens to be a shell script. */
export function isShellScript({ interpreter, path }: Target): boolean {
  return interpreter?.startedBy?.script.path === path && isShell(interpreter.path);
}
