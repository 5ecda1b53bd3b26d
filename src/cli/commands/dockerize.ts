import { type DockerizeOptions, dockerize } from '../../commands/dockerize/dockerize.js';
import { dockerizeOptions } from '../../commands/dockerize/options.js';
import { BundleError } from '../../core/error.js';
import type { Command } from '../command.js';
import { describeAmount, printDigest } from '../result.js';

const logging = { debug: { kind: 'flag', help: 'The same as --log-level debug' } } as const;

export const command: Command = {
  usage: '[options] <path>...',
  summary: 'Take a dockerize command line',
  groups: { "dockerize's": { ...dockerizeOptions, ...logging } },
  examples: [
    ['bundle dockerize -t sed /bin/sed', 'Build an image through the engine'],
    ['bundle dockerize -n -o /staged /bin/sed', 'Only stage the files, with a Dockerfile'],
    ['bundle dockerize doctor', 'The same as bundle doctor'],
  ],
  async run(call) {
    const { operands: paths, terminal } = call;
    const { debug, ...options }: Omit<DockerizeOptions, 'paths'> & { debug?: boolean } = call.options;
    if (debug) terminal.level = 'debug';
    if (paths[0] === 'doctor') {
      return (await import('./doctor.js')).command.run({ ...call, options, operands: paths.slice(1) });
    }
    if (paths.length === 0 && !options.addFile && !options.filetools) {
      throw new BundleError('USAGE', 'name a program', { hint: '--help shows examples' });
    }
    const result = await dockerize({ ...options, paths });
    const { outputDir, outputOci, noBuild, tag = [], runtime = 'docker' } = options;
    const built = noBuild || outputOci ? undefined : `${runtime}, as ${tag.join(' and ') || 'an image with no name'}`;
    if (result.imageId && !call.json) terminal.print([result.imageId]);
    const places = [outputDir, outputOci, built].filter((place) => place !== undefined);
    printDigest(call, result, describeAmount(result), places.length > 0 ? places : ['a temporary folder']);
  },
};
