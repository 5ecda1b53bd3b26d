import { type Located, resolveFile } from '../../root/resolve.js';
import type { Context, Target } from '../rule.js';
import { imageOverSource, isShell, mayRead } from './files.js';
import { codeOf, readShell, type ShellFacts } from './shell-commands.js';
import { scriptAt } from './strings.js';

export interface WholeScript extends ShellFacts {
  readonly text: string;
  /** Every path that a part of it may take for its own. */
  readonly paths: readonly string[];
}

/**
 * What a shell script does, with the files that it reads with `.`: they share their variables and functions, and so count
 * as one. `companions` are further files that it is taken to read. Of `sourced`, only the files that count are given.
 */
export function wholeScriptOf(context: Context, script: Target, companions: readonly string[] = []): WholeScript {
  const { variables, workdir } = context;
  const root = imageOverSource(context, script.path);
  // A file that fewer may read than the script tends to have passwords in it.
  const isOpen = (file: Located) => (script.node.mode & 0o044 & ~file.node.mode) === 0 && mayRead(context.source, file);
  const parts = new Map([[script.path, codeOf(scriptAt(root, script.path))]]);
  const sourced: string[] = [];
  for (;;) {
    const [text, paths] = [[...parts.values()].join('\n'), [script.spelled, ...parts.keys()]];
    const facts = readShell(text, { paths, variables, workdir });
    const before = parts.size;
    for (const spelled of [...facts.sourced, ...companions]) {
      const file = resolveFile(root, spelled);
      if (!file || !isOpen(file) || parts.has(file.path)) continue;
      parts.set(file.path, codeOf(scriptAt(root, spelled)));
      sourced.push(spelled);
    }
    if (parts.size === before) return { ...facts, text, paths, sourced };
  }
}

/** Not one in another language whose interpreter happens to be a shell script. */
export function isShellScript({ interpreter, path }: Target): boolean {
  return interpreter?.startedBy?.script.path === path && isShell(interpreter.path);
}
