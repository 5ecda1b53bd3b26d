import { slim, slimGroups } from '../../commands/slim/slim.js';
import { BundleError } from '../../core/error.js';
import { formatSize } from '../../core/size.js';
import type { Command } from '../command.js';
import { printResult, splitOutput } from '../result.js';

export const command: Command = {
  usage: '[options] <image> <output>',
  summary: 'Run an image, and keep only what it needs',
  groups: slimGroups,
  examples: [
    ['bundle slim docker://nginx oci-archive:nginx.tar', 'Probe its port, keep what it used, check the result'],
    ['bundle slim oci:app oci:small --static', 'Run nothing'],
    ['bundle slim oci:app out --dry-run --seccomp app.json', 'Only write a profile'],
  ],
  async run(call) {
    const { inputs, output } = splitOutput(call, 'an image');
    const [image] = inputs;
    if (image === undefined || inputs.length > 1) throw new BundleError('USAGE', 'name one image and then the output');
    const result = await slim({ ...call.options, image, output });

    const { sizeBefore, size, removed } = result;
    const ratio = size > 0 && sizeBefore > size ? `, ${(sizeBefore / size).toFixed(1)} times smaller` : '';
    const lines = removed.map((each) => `${formatSize(each.size).padStart(9)}  ${each.path}`);
    const heading = `${formatSize(sizeBefore)} before, ${formatSize(size)} after${ratio}`;
    for (const line of [lines.length > 0 ? `${heading}; the largest things removed:` : heading, ...lines]) {
      call.terminal.say('summary', line);
    }
    printResult(call, output, result);
  },
};
