import { BundleError } from '../core/error.js';
import { type Elf, usesOrigin } from '../elf/elf.js';
import { machineOf } from '../elf/machines.js';
import { findHelper } from '../host/helpers.js';
import { type Executed, followExec } from '../loader/exec.js';
import { parseShebang, SHEBANG_SIZE } from '../loader/script.js';
import { readHead } from '../root/read.js';
import { type Command, type Files, type Launch, searchPathOf } from './command.js';
import { findProgram, viewOf } from './inside.js';
import { installTool } from './tools.js';

/** The machines whose programs each CPU may run without help, by Node's name for it. */
const NATIVE: Readonly<Record<string, readonly string[]>> = {
  x64: ['x86_64', 'x32', 'i386'],
  ia32: ['i386'],
  arm64: ['aarch64', 'arm'],
  arm: ['arm'],
  ppc64: ['ppc64le', 'ppc64'],
  loong64: ['loongarch64'],
};

/** Undefined if the container has no such program. One for another CPU is run by qemu, where that is installed. */
export function findLaunch(files: Files, name: string, place: Pick<Command, 'env' | 'cwd'>): Launch | undefined {
  const root = viewOf(files);
  const program = findProgram(root, name, place);
  if (program === undefined) return undefined;
  const commandPath = searchPathOf(place.env);
  let chain: Executed[];
  try {
    chain = followExec({ root, libraryPath: [], commandPath, workingFolder: place.cwd, tryLdSoConf: false }, program);
  } catch (error) {
    // The kernel has the last word on what can be executed.
    if (error instanceof BundleError) return { path: program, argv: [name] };
    throw error;
  }
  const last = chain.at(-1);
  if (!last?.elf) return { path: program, argv: [name] };

  const launch = {
    path: program,
    argv: [name],
    self: last.path,
    readsSelf: readsSelf(last.elf),
    isScript: chain.length > 1,
  };
  const foreign = machineOf(last.elf.abi);
  if ((NATIVE[process.arch] ?? [process.arch]).includes(foreign.name)) return launch;
  const qemu = findHelper(`qemu-${foreign.name}-static`) ?? findHelper(`qemu-${foreign.name}`);
  if (!qemu) return { ...launch, foreign };
  const emulator = installTool(files, qemu, `qemu-${foreign.name}`);
  const words = chain.length === 1 ? ['-0', name, program] : interpreterWords(chain);
  // qemu answers for /proc/self/exe itself.
  return { path: program, argv: [...emulator, ...words], foreign, isEmulated: true };
}

/** Whether it cannot start unless /proc/self/exe names it: UPX's stub reads that, and so does the loader for `$ORIGIN`. */
export function readsSelf(elf: Elf): boolean {
  return elf.packed || usesOrigin(elf);
}

/** qemu reads no `#!` line, and what `env` executes would escape it. */
function interpreterWords(chain: readonly Executed[]): string[] {
  const words: string[] = [];
  for (const [index, { spelled, startedBy }] of chain.entries()) {
    if (chain[index + 1]?.startedBy?.via === 'env') continue;
    const argument = startedBy?.via === '#!' && parseShebang(readHead(startedBy.script.node, SHEBANG_SIZE))?.argument;
    words.unshift(spelled, ...(argument ? [argument] : []));
  }
  return words;
}
