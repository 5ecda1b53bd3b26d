import { BundleError } from '../core/error.js';
import { elfOf } from '../elf/facts.js';
import { fromFolder, nameOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { type Resolution, resolve, resolveFile, whyUnresolved } from '../root/resolve.js';
import { describeNode, type FileNode } from '../root/root.js';
import { parseEnvArgument, parseShebang, SHEBANG_SIZE } from './script.js';
import type { Environment, Found } from './types.js';

/** A file that is executed on the way to running a program. */
export interface Executed extends Resolution<FileNode> {
  readonly spelled: string;
  /** None for a script. */
  readonly elf: Found['elf'] | undefined;
  /** The script that names it, and how. */
  readonly startedBy?: { readonly script: Executed; readonly via: '#!' | 'env' };
}

type Chain = [Executed, ...Executed[]];

/** What engines set when an image does not. */
export const DEFAULT_PATH = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];

/** The kernel follows this many `#!` lines. */
const MAX_DEPTH = 5;

/** The program, then each interpreter that the kernel or `env` would start for it. The last one does the work. */
export function followExec(environment: Environment, spelled: string): Chain {
  return follow(environment, openExecutable(environment, spelled), 0);
}

/** The same, for a file that is already in hand. */
export function followExecOf(environment: Environment, file: Executed): Chain {
  return follow(environment, file, 0);
}

/** Where a shell would find a command. */
export function findCommand({ root, commandPath, workingFolder }: Environment, name: string): string | undefined {
  return commandPath
    .map((folder) => `${fromFolder(workingFolder, folder)}/${name}`)
    .find((path) => (resolveFile(root, path)?.node.mode ?? 0) & 0o111);
}

/** What execvp would run: a name with a slash is a path, and any other is looked for on PATH. */
export function findProgram(environment: Environment, name: string): string | undefined {
  if (!name.includes('/')) return findCommand(environment, name);
  const path = fromFolder(environment.workingFolder, name.replace(/^\.\//, ''));
  return (resolveFile(environment.root, path)?.node.mode ?? 0) & 0o111 ? path : undefined;
}

function follow(environment: Environment, file: Executed, depth: number): Chain {
  if (file.elf) return [file];
  const head = readHead(file.node, SHEBANG_SIZE);
  const shebang = parseShebang(head);
  if (/^(efbbbf2321|fffe23002100)/.test(head.toString('hex', 0, 6))) {
    throw new BundleError(
      'BAD_INPUT',
      `cannot bundle ${file.spelled}: a byte-order mark hides its #! from the kernel`,
      {
        hint: 'save it as UTF-8 without a BOM',
      },
    );
  }
  if (!shebang) {
    const what = file.node.size === 0 ? 'it is empty' : 'it is neither an ELF program nor a script that begins with #!';
    throw new BundleError('BAD_INPUT', `cannot bundle ${file.spelled}: ${what}`, {
      hint: 'add a file that is not a program with --include or --add',
    });
  }
  if (depth === MAX_DEPTH) {
    throw new BundleError('BAD_INPUT', `cannot bundle ${file.spelled}: its #! lines lead on without end`);
  }

  const start = (spelled: string, via: '#!' | 'env') =>
    follow(environment, openExecutable(environment, spelled, { script: file, via }), depth + 1);
  const chain: Chain = [file, ...start(shebang.interpreter, '#!')];
  const request = nameOf(shebang.interpreter) === 'env' ? parseEnvArgument(shebang.argument) : undefined;
  if (!request) return chain;

  const commandPath = request.path
    ?.split(':')
    .flatMap((each) => (/^\$\{?PATH\}?$/.test(each) ? environment.commandPath : each));
  const searching = { ...environment, commandPath: commandPath ?? environment.commandPath };
  const command = request.command.includes('/') ? request.command : findCommand(searching, request.command);
  if (command === undefined)
    throw noInterpreter(file, request.command, `it is not on PATH (${searching.commandPath.join(':')})`);
  return [...chain, ...start(command, 'env')];
}

function openExecutable(
  { root, workingFolder }: Environment,
  name: string,
  startedBy?: Executed['startedBy'],
): Executed {
  const spelled = fromFolder(workingFolder, name);
  const resolved = resolve(root, spelled);
  if (resolved?.node.type !== 'file') {
    const cause = resolved ? `it is ${describeNode(resolved.node)}` : whyUnresolved(root, spelled);
    if (startedBy) throw noInterpreter(startedBy.script, name, cause);
    const hint = resolved?.node.type === 'directory' ? 'name a program; add a folder with --include' : undefined;
    throw new BundleError(resolved ? 'BAD_INPUT' : 'NOT_FOUND', `cannot bundle ${spelled}: ${cause}`, { hint });
  }
  const file = { ...resolved, node: resolved.node };
  const elf = elfOf(file);
  if (elf && (elf.type === 'other' || !elf.segments.some(({ type }) => type === 'load'))) {
    throw new BundleError(
      'BAD_ELF',
      `cannot bundle ${spelled}: it is an ELF file, but neither a program nor a library`,
    );
  }
  return { ...file, spelled, elf, startedBy };
}

function noInterpreter(script: Executed, name: string, cause: string): BundleError {
  const hint = name.endsWith('\r')
    ? 'the script has Windows line endings; save it with LF'
    : name.includes(' ')
      ? 'env takes the rest of a #! line as one name; write "env -S" to have it split'
      : undefined;
  const shown = name.replace('\r', '\\r');
  return new BundleError('NOT_FOUND', `cannot find ${shown}, the interpreter of ${script.spelled}: ${cause}`, { hint });
}
