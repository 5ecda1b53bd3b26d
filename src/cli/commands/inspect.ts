import { inspect, inspectGroups } from '../../commands/inspect/inspect.js';
import { BundleError } from '../../core/error.js';
import type { Command } from '../command.js';
import { formatImage } from '../print-image.js';
import { formatChains, formatProgram } from '../print-program.js';

export const command: Command = {
  usage: '[options] <program or image>',
  summary: 'Show what a program needs and why, or what an image holds',
  groups: inspectGroups,
  examples: [
    ['bundle inspect curl', 'The tree of its files, with reasons and sizes'],
    ['bundle inspect curl --why libz.so.1', 'The chain of reasons for one file'],
    ['bundle inspect curl --html curl.html', 'The same as a page, with a map by size'],
    ['bundle inspect ./app --require pie,relro,nx', 'Fail a pipeline on a weak build'],
    ['bundle inspect docker://nginx', 'Its layers, wasted bytes and Dockerfile'],
  ],
  async run({ operands, options, json, terminal }) {
    const [target] = operands;
    if (target === undefined || operands.length > 1) throw new BundleError('USAGE', 'name one program or image');
    const result = await inspect({ ...options, target });
    if (json) terminal.printJson(result);
    else if (result.why) terminal.print(formatChains(result.why));
    else terminal.print(result.kind === 'image' ? formatImage(result) : formatProgram(result));
    if (result.kind === 'program' && result.unmet.length > 0) {
      throw new BundleError(
        'REQUIREMENT_UNMET',
        `${result.elf.path} does not meet --require ${result.unmet.join(',')}`,
      );
    }
  },
};
