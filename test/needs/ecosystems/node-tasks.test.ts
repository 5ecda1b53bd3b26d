import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const json = JSON.stringify;
const WORKSPACE = {
  ...Object.fromEntries(['npm', 'pnpm', 'yarn', 'deno'].map((name) => [`/usr/bin/${name}`, elf()])),
  '/usr/bin/jq': elf(),
  '/usr/bin/tr': elf(),
  '/app/package.json': json({ scripts: { start: 'tr a b', all: 'npm run start -w apps/api' } }),
  '/app/deno.jsonc': '{ // why\n "tasks": { "start": { "command": "jq \\".a\\"" } } }',
  '/app/apps/api/package.json': json({ name: '@shop/api', scripts: { prestart: 'jq .', start: 'node main.js' } }),
  ...filesIn('/app/apps/api', 'main.js'),
};

test.each([
  ['npm start', ['tr']],
  ['node --run start', ['tr']],
  ['npm start --prefix apps/api', ['jq']],
  ['npm run start --workspace=@shop/api', ['jq']],
  ['pnpm --filter api start', ['jq']],
  ['yarn workspace @shop/api run start', ['jq']],
  ['npm run all', ['jq']],
  ['deno task start', ['jq']],
  ['npm run absent', []],
])('%s runs %j', async (command, expected) => {
  const { has } = await started(command, WORKSPACE);
  expect(['jq', 'tr'].filter((name) => has(`/usr/bin/${name}`))).toEqual(expected);
});

test('yarn comes with what Corepack has fetched, and Deno with its store', async () => {
  const files = { ...WORKSPACE, ...filesIn('/root/.cache', 'node/corepack/yarn.js deno/remote/a deno/gen/a pip/a') };
  expect((await started('yarn start', files)).under('/root/.cache')).toEqual(['node/corepack/yarn.js']);
  expect((await started('deno run apps/api/main.js', files)).under('/root/.cache')).toEqual(['deno/remote/a']);
});

test.each([['has none', '{}'], ['is not JSON', '{"scripts": '], ['does not exist']])(
  'a script draws a warning if package.json %s',
  async (cause, text) => {
    const files = { '/usr/bin/npm': elf(), '/app/a.js': '', ...(text && { '/app/package.json': text }) };
    expect((await started('npm start', files)).warnings).toEqual([
      `the command names the script start, but /app/package.json ${cause}`,
    ]);
  },
);
