import { expect, test } from 'vitest';
import { elf, planned, script } from '../../support/rules.js';

const pathsOf = ({ files }) => files.map(({ path }) => path);

test('a folder of hooks comes with the commands of its scripts, run or sourced', async () => {
  const files = {
    '/start': script('for hook in "${HOOKS:-/start.d}"/*; do "$hook"; done # not /other.d'),
    '/start.d/run': script('one'),
    '/start.d/sourced.envsh': 'two',
    '/other.d/run': script('three'),
    ...Object.fromEntries(['one', 'two', 'three'].map((name) => [`/usr/bin/${name}`, elf()])),
  };
  const paths = pathsOf(await planned({ files })).filter((path) => /\.d\/|one|two|three/.test(path));
  expect(paths).toEqual(['/start.d/run', '/start.d/sourced.envsh', '/usr/bin/one', '/usr/bin/two']);
});

test.each([
  ['LD_PRELOAD=/opt/x/libx.so.2 app', '/opt/x/libx.so.2'],
  ['export LD_PRELOAD="$LD_PRELOAD:libx.so.2"', '/usr/lib/libx.so.2'],
  ['for each in {/usr,}/lib{/*,}/libx.so; do LD_PRELOAD=$each; done', '/usr/lib/libx.so'],
  ['LD_PRELOAD=/usr/lib/$(uname -m)-linux-gnu/x/libx.so', '/usr/lib/x86_64-linux-gnu/x/libx.so'],
])('%s brings %s', async (line, library) => {
  const result = await planned({ files: { '/start': script(line), [library]: elf({ soname: 'libx.so' }) } });
  expect(pathsOf(result)).toContain(library);
});

test.each([
  ['steps.d', 'HERE=$(dirname "$0"); for step in "$HERE"/steps.d/*; do "$step"; done'],
  ['steps', 'for step in /job/steps/*.sh; do "$step"; done'],
])('so does the folder %s, which a script goes through', async (folder, text) => {
  const files = { '/job/run': script(text), [`/job/${folder}/a.sh`]: script('one'), '/usr/bin/one': elf() };
  expect(pathsOf(await planned({ files }))).toEqual(expect.arrayContaining([`/job/${folder}/a.sh`, '/usr/bin/one']));
});
