import { bundle, bundleGroups } from '../../commands/bundle/bundle.js';
import type { Command } from '../command.js';
import { printResult, splitOutput } from '../result.js';

const accepted = {
  cc: { kind: 'verbatim', value: 'PATH', help: 'No compiler is needed' },
  experimentalNoloadResolver: { kind: 'flag', help: 'Nothing is ever loaded' },
} as const;

export const command: Command = {
  usage: '[options] <input>... <output>',
  summary: 'Turn programs into a folder or an image with all they need',
  groups: { ...bundleGroups, "Accepted for magicpak's sake, with no effect": accepted },
  examples: [
    ['bundle /usr/bin/jq /out', 'A folder to COPY into FROM scratch'],
    ["bundle --cmd 'node server.js' /out", 'An application, from the command that starts it'],
    ['bundle jq oci-archive:jq.tar --tag jq:1', 'An image for "docker load"'],
    ['bundle ./app /out --test --max-size 20MB', 'Check the result before it is written'],
    ['bundle python3 /out --dynamic-arg app.py', 'Keep only what a run uses'],
  ],
  async run(call) {
    const own = Object.fromEntries(Object.entries(call.options).filter(([key]) => !(key in accepted)));
    const { inputs, output } = splitOutput(call, 'a program', ['entrypoint', 'cmd']);
    printResult(call, output, await bundle({ ...own, inputs, output }));
  },
};
