import { BundleError } from '../core/error.js';
import { fromFolder, nameOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import { type Executed, followExec } from './exec.js';
import { parseShebang, SHEBANG_SIZE } from './script.js';
import type { Environment } from './types.js';

/** These read their own `#!` line, and put up with a carriage return in it. */
const TAKES_CRLF = /^(perl|ruby)/;
const SHELL = /^(a|ba|da|k|z)?sh$/;

/** Why `execve` would fail on a file that exists, or its interpreter would stumble at once. */
export function whyUnstartable(environment: Environment, spelled: string, args: readonly string[]): string | undefined {
  try {
    const chain = followExec(environment, spelled);
    const stuck = chain.find(({ node }) => (node.mode & 0o111) === 0);
    if (stuck) return `${stuck.spelled} is not executable`;
    const loader = chain.at(-1)?.elf?.interpreter;
    if (loader && !resolveFile(environment.root, fromFolder(environment.workingFolder, loader))) {
      return `cannot find ${loader}, the loader of ${chain.at(-1)?.spelled}`;
    }
    return lineEndingFault(chain) ?? (SHELL.test(nameOf(spelled)) ? shellScriptFault(environment, args[0]) : undefined);
  } catch (error) {
    if (!(error instanceof BundleError) || !['NOT_FOUND', 'BAD_INPUT', 'BAD_ELF'].includes(error.code)) throw error;
    const advice = error.code === 'NOT_FOUND' && error.hint ? `; ${error.hint}` : '';
    return error.message.replace(/^cannot (bundle|read) /, '') + advice;
  }
}

/** With an argument on its `#!` line, a script from Windows finds its interpreter, which then rejects the argument. */
export function lineEndingFault(chain: readonly Executed[]): string | undefined {
  if (TAKES_CRLF.test(nameOf(chain.at(-1)?.spelled ?? ''))) return undefined;
  const script = chain.find(
    ({ elf, node }) => !elf && parseShebang(readHead(node, SHEBANG_SIZE))?.argument.endsWith('\r'),
  );
  return script && hasCrlf(script.spelled);
}

function shellScriptFault({ root, workingFolder }: Environment, name = '-'): string | undefined {
  const script = name.startsWith('-') ? undefined : resolveFile(root, fromFolder(workingFolder, name));
  return script && readHead(script.node, SHEBANG_SIZE).includes('\r\n') ? hasCrlf(name) : undefined;
}

function hasCrlf(script: string): string {
  return `${script} has Windows line endings; save it with LF`;
}
