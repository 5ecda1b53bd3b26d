import { dinker, dinkerOptions } from '../../commands/dinker/dinker.js';
import { BundleError } from '../../core/error.js';
import type { Command } from '../command.js';
import { printDigest } from '../result.js';

export const command: Command = {
  usage: '[options] <config.json>',
  summary: 'Add the files that a dinker config lists to a base image',
  groups: { Image: dinkerOptions },
  examples: [['bundle dinker dinker.json', 'Build the image, and write it to each of "dests"']],
  async run(call) {
    const [config, ...more] = call.operands;
    if (config === undefined || more.length > 0) throw new BundleError('USAGE', 'name one config file');
    const result = await dinker({ ...call.options, config });
    printDigest(call, result, 'the image', result.destinations);
  },
};
