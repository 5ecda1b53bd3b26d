import { BundleError, describeCause, type ErrorCode } from '../core/error.js';
import { VERSION } from '../core/version.js';
import { checkValue } from '../options/check.js';
import { flatten, type OptionGroup } from '../options/declare.js';
import { expandHome } from '../root/paths.js';
import { commandLine } from './argv.js';
import { COMPLETE, type CommonOptions, groupsOf } from './command.js';
import { COMMAND_NAMES, loadCommand } from './commands/index.js';
import { keepMemoryDown } from './memory.js';
import { parseArguments } from './parse.js';
import { LOG_LEVELS, openTerminal, type Terminal } from './terminal.js';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  USAGE: 2,
  TEST_FAILED: 3,
  SIZE_EXCEEDED: 3,
  REQUIREMENT_UNMET: 3,
};
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };

/** Runs one command line and returns its exit status. */
export async function main(args = commandLine()): Promise<number> {
  const terminal = openTerminal();
  keepMemoryDown();
  const controller = new AbortController();
  let stoppedBy: number | undefined;
  for (const [name, number] of Object.entries(SIGNALS)) {
    process.on(name, () => {
      stoppedBy ??= number;
      controller.abort();
    });
  }
  try {
    await dispatch(args, terminal, controller.signal);
    const isFinished = !stoppedBy;
    await terminal.drain(controller.signal);
    // A signal that came while a reader kept us waiting has cut the output short.
    return isFinished && stoppedBy ? 128 + stoppedBy : 0;
  } catch (cause) {
    const error = cause instanceof BundleError ? cause : new BundleError('INTERNAL', describeCause(cause), { cause });
    terminal.fail(error);
    await terminal.drain(controller.signal).catch(() => {});
    return stoppedBy ? 128 + stoppedBy : (STATUSES[error.code] ?? 1);
  }
}

async function dispatch(args: readonly string[], terminal: Terminal, signal: AbortSignal): Promise<void> {
  if (args[0] === COMPLETE) return terminal.print(await (await import('./help.js')).complete(args.slice(1)));
  const at = args.findIndex((word, index) => !isCommonOption(word, args[index - 1]));
  const name = COMMAND_NAMES.find((each) => each === args[at]);
  const command = await loadCommand(name);

  const declared = flatten(groupsOf(command));
  const { operands, values } = parseArguments(name ? args.toSpliced(at, 1) : args, declared);
  const { json = false, verbose, logLevel = verbose ? 'info' : 'warn', version, help, ...own }: CommonOptions = values;
  if (version) return terminal.print([`elfbundle ${VERSION}`]);
  if (help) return terminal.print(await (await import('./help.js')).formatHelp(name, command));
  checkValue('--log-level', { kind: 'text', choices: LOG_LEVELS }, logLevel);
  terminal.level = logLevel;
  await command.run({
    operands,
    options: { ...withHome(own, declared), signal, onProgress: terminal.show },
    json,
    terminal,
  });
}

function withHome(values: object, declared: OptionGroup): Record<string, unknown> {
  const expand = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(expand) : typeof value === 'string' ? expandHome(value) : value;
  return Object.fromEntries(
    Object.entries(values).map(([key, value]) => [key, declared[key]?.names ? expand(value) : value]),
  );
}

/** These may also come before the command's name. */
function isCommonOption(word: string, previous: string | undefined): boolean {
  return /^(-[vh]|--(verbose|help|json|log-level(=.*)?))$/.test(word) || previous === '--log-level';
}
