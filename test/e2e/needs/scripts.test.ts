// Scripts from no package, wherever they came from.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { planOf } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { bundled, filesBy } from '../../support/needs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const executable = (text) => ({ text, mode: 0o755 });

test('an entrypoint in an added folder gets what it runs behind wrappers', async () => {
  const lines = ['nice -n 1 seq 2 | xargs -n 1 expr 1 +', 'timeout -k 1 9 dirname /a/b', 'sh -c "echo z | rev"'];
  const at = writeTree(scratch(), { start: executable(`#!/bin/sh\n${lines.join('\n')}\n`) });
  const { folder } = await bundled(['--add', at, '/app', '--entrypoint', '/app/start']);
  expect((await runIn(folder, ['/app/start'])).stdout).toBe('2\n3\n/a\nz');
});

test("a self-extracting script's payload brings no commands", async () => {
  const code = '#!/bin/sh\nsed 1,3d "$0" | gzip -d\nexit\n';
  const noise = createHash('shake256', { outputLength: 500_000 }).digest();
  const at = writeTree(scratch(), { app: executable(Buffer.concat([Buffer.from(`${code}perl\n`), noise])) });
  const commands = filesBy((await planOf([`${at}/app`])).files, 'data').map((path) => path.split('/').at(-1));
  expect(commands.toSorted()).toEqual(['gzip', 'sed']);
});

test('modules that are called like documentation come, also under /srv', async () => {
  const { folder: root } = await bundled(['/usr/bin/python3']);
  writeTree(root, {
    'srv/site/run.py': executable('#!/usr/bin/python3\nimport blog.docs, blog.include, blog.tests\n'),
    ...Object.fromEntries(
      ['docs', 'include', 'tests'].map((name) => [`srv/site/blog/${name}/__init__.py`, 'print(1)']),
    ),
  });
  const { folder } = await bundled(['--root', root, '/srv/site/run.py']);
  expect((await runIn(folder, ['/srv/site/run.py'])).stdout).toBe('1\n1\n1');
});
