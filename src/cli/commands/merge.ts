import { merge, mergeOptions } from '../../commands/merge/merge.js';
import type { Command } from '../command.js';
import { destinationsOf, printDigest, splitOutput } from '../result.js';

export const command: Command = {
  usage: '[options] <image>... <output>',
  summary: 'Join images for different platforms under one name',
  groups: { Image: mergeOptions },
  examples: [['bundle merge oci:amd64 oci:arm64 docker://example.com/app:1', 'Push one tag for both']],
  async run(call) {
    const { inputs: images, output } = splitOutput(call, 'the images');
    const result = await merge({ ...call.options, images, output });
    const platforms = result.images.map(({ platform }) => platform).join(', ');
    printDigest(call, result, `an index of ${platforms}`, destinationsOf(call, output));
  },
};
