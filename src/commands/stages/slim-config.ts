import { BundleError } from '../../core/error.js';
import type { RunConfig } from '../../image/formats.js';
import { findCommand } from '../../loader/exec.js';
import { commandsIn } from '../../needs/data/shell-commands.js';
import { addPath, addTree } from '../../plan/add.js';
import { addInput } from '../../plan/inputs.js';
import type { Plan } from '../../plan/plan.js';
import { imagePath, nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { commandOf } from './runs.js';

/** A working folder such as /app is the program's own. These are not. */
const SYSTEM_FOLDERS = /^\/(|bin|etc|home|lib|opt|root|sbin|tmp|usr(\/local)?(\/(s?bin|lib|share))?|var(\/lib)?)$/;
const SHELLS = /^(a|ba|da|k|z)?sh$/;

/**
 * Keeps what the image's config names: the result has the same config, and a run need not have touched all of it.
 * With no run to tell, the working folder is kept whole.
 */
export async function addWhatConfigNames(plan: Plan, config: RunConfig, isStatic: boolean): Promise<void> {
  const command = commandOf(config);
  if (isStatic) assertStartable(plan, command);
  addCommand(plan, command, 'command');

  const [kind, ...check] = config.Healthcheck?.Test ?? [];
  addCommand(plan, kind === 'CMD-SHELL' ? ['/bin/sh', '-c', ...check] : check, 'health check');

  for (const volume of Object.keys(config.Volumes ?? {})) addPath(plan, volume, { rule: 'config', detail: 'volume' });
  const workdir = imagePath(config.WorkingDir ?? '/');
  const add = isStatic && !SYSTEM_FOLDERS.test(workdir) ? addTree : addPath;
  await add(plan, workdir, { rule: 'config', detail: 'working folder' });
}

/** An entrypoint often ends by executing its arguments, so each word that is a program or a file of the image counts. */
function addCommand(plan: Plan, argv: readonly string[], detail: string): void {
  const at = argv.findIndex((word, index) => /^-\w*c$/.test(word) && SHELLS.test(nameOf(argv[index - 1] ?? '')));
  const line = at < 0 ? '' : (argv[at + 1] ?? '');
  const files = [...argv, ...line.split(/[\s;&|<>"']+/)].map((word) => word.replace(/^--?[\w-]+=/, ''));

  for (const word of new Set([...argv, ...commandsIn(line)])) {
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
  for (const word of files) {
    const path = absolute(plan, word);
    if (resolveFile(plan.source, path)) addPath(plan, path, { rule: 'config', detail });
  }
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
  return word.startsWith('/') ? word : `${environment.workingFolder.replace(/\/$/, '')}/${word}`;
}
