// `bundle app.py`: an input that needs an interpreter and names none stands for the command that runs it.
import { BundleError } from '../../core/error.js';
import { hasElfMagic } from '../../elf/headers.js';
import { findProgram } from '../../loader/exec.js';
import { addPath } from '../../plan/add.js';
import { addInput } from '../../plan/inputs.js';
import type { Plan } from '../../plan/plan.js';
import { fromFolder, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';

interface Inputs {
  readonly inputs: readonly string[];
  readonly installTo?: string;
}

/** Adds every input. */
export async function addInputs(plan: Plan, { inputs, installTo }: Inputs, env: ReadonlyMap<string, string>) {
  const files = inputs.filter((input) => isPlainFile(plan, input));
  for (const input of inputs.filter((each) => !files.includes(each))) addInput(plan, input, installTo);
  const commands: string[][] = [];
  for (const file of files) commands.push(await addInterpreted(plan, file, installTo, env));
  if (commands.length === 1 && plan.programs.length === 1) plan.implied.entrypoint = commands[0];
  else if (commands.length > 0) plan.implied.entrypoint = [];
  plan.commands.push(...commands);
}

function isPlainFile({ source, environment }: Plan, input: string): boolean {
  const file = resolveFile(source, fromFolder(environment.workingFolder, input));
  const head = file && readHead(file.node, 4);
  return head !== undefined && !hasElfMagic(head) && !head.toString().startsWith('#!');
}

async function addInterpreted(
  plan: Plan,
  input: string,
  installTo: string | undefined,
  env: ReadonlyMap<string, string>,
) {
  const { environment, programs, source } = plan;
  const { ECOSYSTEMS } = await import('../../needs/ecosystems/index.js');
  const { OTHERS } = await import('../../needs/ecosystems/others.js');
  const file = imagePath(fromFolder(environment.workingFolder, input));
  const place = { root: source, workingFolder: environment.workingFolder, variables: env };
  const ecosystem = ECOSYSTEMS.find(({ language }) => language?.startersOf?.(file, place).length);
  const other = file.endsWith('.sh') ? ['/bin/sh'] : OTHERS.find(({ sources }) => sources.test(file))?.starter;
  const starters = ecosystem?.language?.startersOf?.(file, place) ?? (other ? [other] : []);
  // It is of no kind that we know, and adding it will say so.
  if (starters.length === 0) addInput(plan, input, installTo);
  if (installTo !== undefined) {
    throw new BundleError('USAGE', `cannot install ${input} to ${installTo}: it stays with its application's files`, {
      hint: `to move them all, use --add ${parentOf(file)} FOLDER and give the command with --cmd`,
    });
  }

  const given = programs.find(({ path }) => ecosystem?.program.test(nameOf(path)));
  const [name = '', ...flags] = starters.find(([each = '']) => findProgram(environment, each)) ?? starters[0] ?? [];
  const found = findProgram(environment, name);
  const interpreter = given ?? (found === undefined ? undefined : addInput(plan, found));
  if (!interpreter) {
    throw new BundleError('NOT_FOUND', `cannot find ${name}, which runs ${input}`, {
      details: [`PATH is ${environment.commandPath.join(':')}`],
      hint: `name it too, as in: bundle /path/to/${nameOf(name)} ${input} OUTPUT`,
    });
  }
  addPath(plan, file, { rule: 'input' }, { named: true, isData: true });
  return [interpreter.path, ...flags, file];
}
