// What the image is to run says what belongs in it.
import { BundleError } from '../core/error.js';
import type { RunConfig } from '../image/formats.js';
import { findProgram } from '../loader/exec.js';
import { addInput } from '../plan/inputs.js';
import { imageOf, type Plan } from '../plan/plan.js';
import { parentOf } from '../root/paths.js';
import { resolveFile } from '../root/resolve.js';
import { containerEnvironment } from './source.js';

/**
 * With no input, the program of the image's command is the input, unless the image has it already. If it `isAlone`,
 * nothing else was asked for, and it has to exist.
 */
export function addCommand(plan: Plan, config: RunConfig, isAlone: boolean): void {
  const { programs, implied, source } = plan;
  const name = config.Entrypoint?.[0] ?? config.Cmd?.[0];
  if (name === undefined) return;
  const workingFolder = config.WorkingDir || plan.environment.workingFolder;
  const found = findProgram({ ...plan.environment, workingFolder }, name);
  const isInImage = findProgram(containerEnvironment(imageOf(plan), config), name) !== undefined;
  if (programs.length === 0 && !isInImage) {
    if (found !== undefined) addInput(plan, found);
    else if (isAlone) throw notFound(plan, name, workingFolder);
  }

  const [program] = programs;
  if (!program && !config.Entrypoint) implied.entrypoint = [];
  if (!program || found === undefined || programs.length > 1) return;
  if (resolveFile(source, found)?.path !== resolveFile(source, program.path)?.path) return;
  // The command names the program itself, which is therefore not put in front of it.
  if (!config.Entrypoint) implied.entrypoint = [];
  if (!name.includes('/')) implied.path.add(parentOf(program.path));
  else if (!name.startsWith('/')) implied.workdir = workingFolder;
}

/** Tells the rules what the image will run. A single input is the entrypoint that `Cmd` follows. */
export function noteCommands(
  { programs, implied, commands }: Plan,
  { Entrypoint, Cmd = [], Healthcheck }: RunConfig,
): void {
  const byDefault = programs.length === 1 && Cmd.length > 0 ? programs.map(({ path }) => path) : [];
  const [kind, ...check] = Healthcheck?.Test ?? [];
  const lines = [
    [...(Entrypoint ?? implied.entrypoint ?? byDefault), ...Cmd],
    kind === 'CMD-SHELL' ? ['/bin/sh', '-c', ...check] : check,
  ];
  commands.push(...lines.filter((words) => words.length > 0));
}

function notFound({ environment }: Plan, name: string, workingFolder: string): BundleError {
  const isPath = name.includes('/');
  const place = isPath ? `the working folder is ${workingFolder}` : `PATH is ${environment.commandPath.join(':')}`;
  return new BundleError('NOT_FOUND', `cannot bundle the command ${name}: there is no such program`, {
    details: name.startsWith('/') ? [] : [place],
    hint: isPath
      ? 'it has to be an executable file; --workdir sets the working folder'
      : `for a file in the working folder, write ./${name}; --env PATH=FOLDERS sets where commands are looked for`,
  });
}
