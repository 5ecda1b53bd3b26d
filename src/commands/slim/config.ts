import { BundleError } from '../../core/error.js';
import { decodeName } from '../../core/names.js';
import type { RunConfig } from '../../image/formats.js';
import { findCommand } from '../../loader/exec.js';
import { commandsIn } from '../../needs/evidence/shell-commands.js';
import { noteCommands } from '../../pipeline/command.js';
import { commandOf } from '../../pipeline/runs/runs.js';
import { addPath, addTree } from '../../plan/add.js';
import { addInput } from '../../plan/inputs.js';
import type { Plan, Reason } from '../../plan/plan.js';
import { addPreloaded } from '../../plan/preload.js';
import { fromFolder, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readHead, readText } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { environmentOf } from '../../sandbox/command.js';

/** A folder such as /app or /etc/nginx is the program's own. These are not. */
const SYSTEM_FOLDERS =
  /^\/(|s?bin|etc|home|lib|opt|root|run|tmp|usr(\/local)?(\/(s?bin|etc|lib|share))?|var(\/(cache|lib|log|tmp))?)$/;
const SHELLS = /^(a|ba|da|k|z)?sh$/;
/** Variables that list folders of code. */
const MODULE_PATHS = /^(PYTHONPATH|NODE_PATH|CLASSPATH|PERL5LIB|RUBYLIB|GEM_HOME|GEM_PATH)$/;
const PRELOAD_FILE = '/etc/ld.so.preload';
const MAX_SCRIPT = 1024 * 1024;

/**
 * Keeps what the image's config names: the result has the same config, and a run need not have touched all of it.
 * With no run to tell, the folders that it names are kept whole.
 */
export async function addWhatConfigNames(plan: Plan, config: RunConfig, isStatic: boolean): Promise<void> {
  const command = commandOf(config);
  noteCommands(plan, config);
  if (isStatic) assertStartable(plan, command);
  const named = addCommand(plan, command, 'command', !isStatic);
  const [kind, ...check] = config.Healthcheck?.Test ?? [];
  addCommand(plan, kind === 'CMD-SHELL' ? ['/bin/sh', '-c', ...check] : check, 'health check');

  for (const volume of Object.keys(config.Volumes ?? {})) addPath(plan, volume, because('volume'));
  const workdir = imagePath(config.WorkingDir ?? '/');
  addPath(plan, workdir, because('working folder'));
  if (!isStatic) return;

  await addOwnFolder(plan, workdir, 'working folder');
  for (const path of named) {
    // A script's modules, and what a configuration file includes, lie beside it.
    const file = resolveFile(plan.source, path);
    if (!file || !plan.objects.has(file.path)) await addOwnFolder(plan, file ? parentOf(file.path) : path, 'command');
  }
  for (const [name, value] of Object.entries(environmentOf(config.Env))) {
    for (const path of value.split(':').filter((each) => each.startsWith('/'))) {
      if (resolveFile(plan.source, path)) addPath(plan, path, because(name));
      else if (MODULE_PATHS.test(name)) await addOwnFolder(plan, withoutWildcard(path), name);
    }
  }
  if (addPath(plan, PRELOAD_FILE, { rule: 'preload' })) {
    addPreloaded(plan, readText(plan.source, PRELOAD_FILE)?.replace(/#.*/g, '') ?? '', PRELOAD_FILE);
  }
}

/**
 * An entrypoint often ends by executing its arguments, so each word that is a program or a file of the image counts.
 * If it `willRun`, the trace tells what its script starts. Returns every path that a word may stand for.
 */
function addCommand(plan: Plan, argv: readonly string[], detail: string, willRun = false): string[] {
  const { line, script } = shellTextOf(plan, argv);
  const words = [...argv, ...line.split(/[\s;&|<>"']+/)].flatMap((word) => word.replace(/^--?[\w.-]+=/, '').split(':'));
  const entered = [...line.matchAll(/\bcd +["']?([^\s;&|"']+)/g)].map(([, folder = '']) => absolute(plan, folder));
  const spellings = (word: string) => [
    absolute(plan, word),
    ...(word.startsWith('/') ? [] : entered.map((folder) => `${folder}/${word}`)),
  ];
  const paths = words.filter((word) => word !== '' && !word.startsWith('//')).flatMap(spellings);

  const local = words.filter((word) => word.includes('/')).flatMap(spellings);
  for (const word of new Set([...argv, ...commandsIn(line), ...commandsIn(willRun ? '' : script), ...local])) {
    const program = locate(plan, word);
    if (program === undefined || plan.programs.some(({ sourcePath }) => sourcePath === program)) continue;
    try {
      addInput(plan, program);
    } catch (error) {
      // An argument may only look like a program. If it is one, and broken, it was so in the image too.
      if (!(error instanceof BundleError) || word === argv[0]) throw error;
      plan.job.info(error.message);
    }
  }
  for (const path of paths) if (resolveFile(plan.source, path)) addPath(plan, path, because(detail));
  return paths.map(withoutWildcard);
}

/** What a shell in `argv` is given to run: the `line` after its `-c`, or the text of its `script`. */
function shellTextOf(plan: Plan, argv: readonly string[]): { line: string; script: string } {
  const shell = argv.findIndex((word) => SHELLS.test(nameOf(word)));
  const rest = shell < 0 ? [] : argv.slice(shell + 1);
  const at = rest.findIndex((word, index) => !/^[-+]/.test(word) && !/^[-+]\w*o$/.test(rest[index - 1] ?? ''));
  const operand = rest[at] ?? '';
  if (rest.slice(0, at).some((flag) => /^-\w*c\w*$/.test(flag))) return { line: operand, script: '' };
  const file = operand === '' ? undefined : resolveFile(plan.source, absolute(plan, operand));
  return { line: '', script: file ? decodeName(readHead(file.node, MAX_SCRIPT)) : '' };
}

async function addOwnFolder(plan: Plan, spelled: string, detail: string): Promise<void> {
  const folder = resolveFolder(plan.source, spelled);
  if (folder && !SYSTEM_FOLDERS.test(folder)) await addTree(plan, spelled, because(detail));
}

/** `/app/lib/*`, as in a class path, stands for its folder. */
function withoutWildcard(path: string): string {
  return path.replace(/\/\*[^/]*$/, '');
}

function because(detail: string): Reason {
  return { rule: 'config', detail };
}

function assertStartable(plan: Plan, [name]: readonly string[]): void {
  if (name !== undefined && locate(plan, name) !== undefined) return;
  const cause = name === undefined ? 'it has no command' : `its command ${name} is not a program in it`;
  throw new BundleError('BAD_IMAGE', `cannot tell what the image needs: ${cause}`, {
    hint: 'unpack it, and name its programs: bundle --root FOLDER PROGRAM OUTPUT',
  });
}

function locate(plan: Plan, word: string): string | undefined {
  if (!word.includes('/')) return findCommand(plan.environment, word);
  const path = absolute(plan, word);
  return (resolveFile(plan.source, path)?.node.mode ?? 0) & 0o111 ? path : undefined;
}

function absolute({ environment }: Plan, word: string): string {
  return fromFolder(environment.workingFolder.replace(/\/$/, ''), word);
}
