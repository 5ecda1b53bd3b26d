import { join, quote } from 'shlex';
import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { howToInstall, requireHelper, runHelper } from '../host/helpers.js';
import type { HostPath } from '../root/paths.js';
import { type Command, type Container, type Launch, TOOLS } from './command.js';
import { findIsolation } from './isolation.js';
import { findLaunch } from './launch.js';
import { installTool } from './tools.js';

/** The shell looks for this path once it has started up, so that a trace can tell its start from the user's work. */
export const SHELL_READY = `${TOOLS}/shell-is-ready`;

/** The shell's own words, which stay its own even where there is a program of that name. */
const BUILT_IN = /^(?:\[\[?|cd|command|echo|false|kill|printf|pwd|read|test|true|type|ulimit|umask|wait)$/;
const SEPARATORS = /[\s;&|()<>`"'$={}]+/;

/**
 * With one stand-in for /proc/self/exe and several programs that read it, each points it at itself as it starts, and
 * holds it for a moment, since the stages of a pipeline start together.
 */
const TAKE_TURNS = `until BUSYBOX mkdir /proc/self/turn 2>/dev/null; do BUSYBOX sleep 0.05; done
BUSYBOX ln -sfn "$0" /proc/self/exe
( { BUSYBOX sleep 0.5; BUSYBOX rmdir /proc/self/turn; } >/dev/null 2>&1 & )
exec "$@"`;

/** A shell line for this machine's own shell. */
export function onHostShell(command: Omit<Command, 'argv'>, line: string): Command {
  return { ...command, label: line, argv: ['/bin/sh', '-c', announced(line)], isShellLine: true };
}

/** A shell line for a container, which need have no shell: it is run by `busybox`, or else the one on PATH. */
export async function inBusybox(
  job: Job,
  command: Omit<Command, 'argv'> & { readonly container: Container },
  line: string,
  busybox?: string,
): Promise<Command> {
  const { container } = command;
  const program = requireHelper('busybox', 'run a shell command in the sandbox', busybox);
  const applets = await listApplets(job, program);
  const tool = installTool(container.folder, program, 'busybox');
  const words = [...new Set(line.split(SEPARATORS))].filter((word) => /^[^\\]+$/.test(word) && !BUILT_IN.test(word));
  const launches = new Map(words.map((word) => [word, findLaunch(container.folder, word, command)]));
  const found = [...launches.values()].filter((launch) => launch !== undefined);
  const selves = new Set(found.flatMap(({ self, readsSelf }) => (readsSelf ? [self] : [])));
  const takesTurns = selves.size > 1 && !(await findIsolation(job)).mounts;

  // busybox would run its own `sed` in place of the one under test, and a program must not find applets on PATH that
  // the image will lack. Aliases settle both.
  const spell = (word: string, launch: Launch | undefined): readonly string[] | undefined => {
    if (!launch) return applets.includes(word) ? [...tool, word] : undefined;
    const argv = launch.isEmulated ? launch.argv : [launch.path];
    if (!takesTurns || !launch.readsSelf || !launch.self) return argv;
    return [...tool, 'sh', '-c', TAKE_TURNS.replaceAll('BUSYBOX', join(tool)), launch.self, ...argv];
  };
  const aliases = [...launches].flatMap(([word, launch]) => {
    const argv = spell(word, launch);
    const isNeeded = argv && (argv.length > 1 || applets.includes(word));
    return isNeeded ? [`alias ${quote(`${word}=${join(argv)}`)};`] : [];
  });
  return {
    ...command,
    label: line,
    argv: [...tool, 'sh', '-c', `alias exec='exec '; ${aliases.join(' ')}\n${announced(line)}`],
    isShellLine: true,
    container: { ...container, launch: found.find(({ readsSelf }) => readsSelf) ?? found[0] ?? container.launch },
  };
}

function announced(line: string): string {
  return `[ ! -e ${SHELL_READY} ]; ${line}`;
}

async function listApplets(job: Job, busybox: HostPath): Promise<string[]> {
  // busybox goes by the name that it is started under, and the user's copy may have any.
  const { stdout } = await runHelper(job, busybox, ['--list'], { argv0: 'busybox', timeout: 10_000 });
  const applets = stdout.split('\n');
  if (applets.includes('sh')) return applets;
  throw new BundleError('HELPER_FAILED', `cannot use ${busybox}: it is not a busybox that has a shell`, {
    hint: howToInstall('busybox'),
  });
}
