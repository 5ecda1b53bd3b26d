import { doctor, doctorGroups } from '../../commands/doctor/doctor.js';
import { BundleError } from '../../core/error.js';
import type { Command } from '../command.js';

export const command: Command = {
  usage: '[options]',
  summary: 'Try the helpers and privileges, and say what each enables',
  groups: doctorGroups,
  examples: [['bundle doctor', 'See whether --test, --dynamic and --compress will work here']],
  async run({ operands, options, json, terminal }) {
    if (operands.length > 0) {
      throw new BundleError('USAGE', 'doctor takes no arguments', {
        hint: 'for a program called doctor, write ./doctor',
      });
    }
    const result = await doctor(options);
    if (json) return terminal.printJson(result);
    const indent = ' '.repeat(18);
    terminal.print(
      result.checks.flatMap(({ name, ok, detail, enables, remedy }) => [
        `${(ok ? 'ok' : 'missing').padEnd(9)}${name.padEnd(9)}${detail}`,
        `${indent}for ${enables}`,
        ...(remedy ? [`${indent}${remedy}`] : []),
      ]),
    );
  },
};
