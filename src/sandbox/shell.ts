import { join, quote } from 'shlex';
import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { findHelper, howToInstall, requireHelper, runHelper } from '../host/helpers.js';
import { type HostPath, hostPath } from '../root/paths.js';
import { type Command, type Container, type Launch, type Site, TOOLS } from './command.js';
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

/** A shell line for the site's own `/bin/sh`. A container that has none to count on is lent one. */
export async function inShell(job: Job, site: Site, line: string, busybox?: string): Promise<Command> {
  const command = { ...site, label: line, argv: ['/bin/sh', '-c', announced(line)], isShellLine: true };
  const { container } = site;
  if (!container) return command;
  const launches = findLaunches(container, line, site);
  const found = [...launches.values()].filter((launch) => launch !== undefined);
  const launch = found.find(({ readsSelf }) => readsSelf) ?? found[0];
  // A shell hands its place to a lone command, which is then process 1 as it would be in the image.
  const prepared = { ...command, container: { ...container, launch, sparesDaemons: /[;&|(`\n]/.test(line) } };
  const selves = new Set(found.flatMap(({ self, readsSelf }) => (readsSelf ? [self] : [])));
  const takesTurns = selves.size > 1 && !(await findIsolation(job)).mounts;
  const own = container.isWholeSystem && !busybox ? findLaunch(container, '/bin/sh', site) : undefined;
  if (own?.self && !takesTurns && ![own, ...found].some(({ foreign }) => foreign)) return prepared;

  const { shell, tool, applets } = await lendShell(job, container, busybox);
  const aliases = aliasesFor(launches, tool, applets, takesTurns && applets.length > 0);
  return { ...prepared, argv: [...shell, '-c', `${aliases.join('; ')}\n${announced(line)}`] };
}

/** busybox with its applets, or where there is none, this machine's bare shell. */
async function lendShell(job: Job, container: Container, given: string | undefined) {
  if (given === undefined && !findHelper('busybox')) {
    job.hint(`busybox would lend a shell command its common tools; ${howToInstall('busybox')}`);
    return { shell: installTool(container, hostPath('/bin/sh'), 'sh'), tool: [], applets: [] };
  }
  const { program, applets } = await findBusybox(job, given);
  const tool = installTool(container, program, 'busybox');
  return { shell: [...tool, 'sh'], tool, applets };
}

/** Each word of the line that might be a command, with the container's program of that name. */
function findLaunches(container: Container, line: string, site: Site): Map<string, Launch | undefined> {
  const words = [...new Set(line.split(SEPARATORS))].filter((word) => /^[^\\]+$/.test(word) && !BUILT_IN.test(word));
  return new Map(words.map((word) => [word, findLaunch(container, word, site)]));
}

/**
 * busybox would run its own `sed` in place of the one under test, and a program must not find applets on PATH that the
 * image will lack. Aliases settle both.
 */
function aliasesFor(
  launches: ReadonlyMap<string, Launch | undefined>,
  busybox: readonly string[],
  applets: readonly string[],
  takesTurns: boolean,
): string[] {
  const spell = (word: string, launch: Launch | undefined): readonly string[] | undefined => {
    if (!launch) return applets.includes(word) ? [...busybox, word] : undefined;
    const argv = launch.isEmulated ? launch.argv : [launch.path];
    if (!takesTurns || !launch.readsSelf || !launch.self) return argv;
    return [...busybox, 'sh', '-c', TAKE_TURNS.replaceAll('BUSYBOX', join(busybox)), launch.self, ...argv];
  };
  const aliases = [...launches].flatMap(([word, launch]) => {
    const argv = spell(word, launch);
    const isNeeded = argv && (argv.length > 1 || applets.includes(word));
    return isNeeded ? [`alias ${quote(`${word}=${join(argv)}`)}`] : [];
  });
  // The blank at its end has the shell expand the next word too.
  return ["alias exec='exec '", ...aliases];
}

function announced(line: string): string {
  return `[ ! -e ${SHELL_READY} ]; ${line}`;
}

export async function findBusybox(job: Job, given?: string): Promise<{ program: HostPath; applets: string[] }> {
  const program = requireHelper('busybox', 'run a shell command in the sandbox', given);
  // busybox goes by the name that it is started under, and the user's copy may have any.
  const { stdout } = await runHelper(job, program, ['--list'], { argv0: 'busybox', timeout: 10_000 });
  const applets = stdout.split('\n');
  if (applets.includes('sh')) return { program, applets };
  throw new BundleError('HELPER_FAILED', `cannot use ${program}: it is not a busybox that has a shell`, {
    hint: howToInstall('busybox'),
  });
}
