import type { Plan } from '../../plan/plan.js';
import { type Located, resolveFile } from '../../root/resolve.js';
import { scriptAt } from '../text.js';
import { sourcedIn } from './shell-commands.js';
import { isShell, type Subject } from './subject.js';
import { mayRead } from './take.js';

/** A shell script and the files that it reads with `.`. They share their variables and functions, and so count as one. */
export interface WholeScript {
  readonly text: string;
  /** Every path that a part of it may take for its own. */
  readonly paths: readonly string[];
  /** As the script spells them. */
  readonly sourced: readonly string[];
}

/** Nothing, unless it is a shell script. */
export function wholeScriptOf(plan: Plan, script: Subject): WholeScript | undefined {
  if (!isShellScript(script)) return undefined;
  const { source } = plan;
  // A file that fewer may read than the script tends to have passwords in it.
  const isOpen = (file: Located) => (script.node.mode & 0o044 & ~file.node.mode) === 0 && mayRead(plan, file);
  const spellings = new Map([[script.path, script.spelled]]);
  for (;;) {
    const parts = [...spellings.keys()];
    const [text, paths] = [parts.map((path) => scriptAt(source, path)).join('\n'), [script.spelled, ...parts]];
    for (const spelled of sourcedIn(text, paths)) {
      const file = resolveFile(source, spelled);
      if (file && isOpen(file) && !spellings.has(file.path)) spellings.set(file.path, spelled);
    }
    if (spellings.size === parts.length) return { text, paths, sourced: [...spellings.values()].slice(1) };
  }
}

/** Not one in another language whose interpreter happens to be a shell script. */
function isShellScript({ interpreter, path }: Subject): boolean {
  return interpreter?.startedBy?.script.path === path && isShell(interpreter.path);
}
