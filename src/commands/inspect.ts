import { runJob } from '../core/job.js';
import type { Controls } from '../core/progress.js';
import { type ElfSummary, REQUIREMENTS, type Requirement, summarise, unmetBy } from '../output/elf-summary.js';
import { type Branch, reasonTreeOf } from '../output/reason-tree.js';
import { type Report, reportOf } from '../output/report.js';
import { addInput } from '../plan/inputs.js';
import { checkOptions, checkValue } from './options/check.js';
import { flatten, type OptionGroup, type Values } from './options/declare.js';
import { type SourceOptions, sourceOptions } from './options/source.js';
import { startPlan } from './stages/content.js';
import { finishPlan } from './stages/finish.js';
import { sourceEnvironment } from './stages/source.js';

const requireOptions = {
  require: { kind: 'list', value: 'LIST', help: `Exit with 3 unless the program is all of: ${REQUIREMENTS.join(',')}` },
} as const satisfies OptionGroup;

export const inspectGroups = { Checks: requireOptions, Source: sourceOptions };

export interface InspectOptions extends Values<typeof requireOptions>, SourceOptions, Controls {
  /** A program, by path or by its name on PATH. */
  target: string;
}

export interface ProgramInspection extends Report {
  readonly elf: ElfSummary;
  readonly tree: Branch;
  /** The requirements that the program does not meet. */
  readonly unmet: readonly Requirement[];
}

/** What a bundle of the program would hold and why, and how the program was built. Nothing is run or written. */
export function inspect(options: InspectOptions): Promise<ProgramInspection> {
  return runJob(options, async (job) => {
    checkOptions(flatten(inspectGroups), { target: 'text' }, options);
    const required = (options.require ?? []).flatMap((list) => list.split(',')).map((name) => name.trim());
    for (const name of required) checkValue('--require', { kind: 'text', choices: REQUIREMENTS }, name);

    const environment = sourceEnvironment(options);
    const plan = await startPlan(job, {}, { environment, allowMissing: options.allowMissing ?? [] });
    const program = addInput(plan, options.target);
    await finishPlan(plan, {});

    const elf = summarise(program.object);
    return { ...reportOf(plan), elf, tree: reasonTreeOf(plan, program), unmet: unmetBy(elf, required) };
  });
}
