import { expect, test } from 'vitest';
import { program } from '../../../native-fixtures/build.js';
import { planOf } from '../../support/cli.js';
import { bundled, filesBy, needing, worksBundled } from '../../support/needs.js';
import { writeDpkg } from '../../support/packages.js';
import { scratch, writeTree } from '../../support/scratch.js';

test('a shell script brings the commands that it runs', async () => {
  const text = '#!/bin/sh\n# not perl\necho "b a; not ruby" | tr " " "\\n" | sort | egrep -v not\n';
  const at = writeTree(scratch(), { app: { text, mode: 0o755 } });
  const { files } = await worksBundled([`${at}/app`]);
  expect(filesBy(files, 'data: run by it').map((path) => path.split('/').at(-1))).toEqual([
    'egrep',
    'grep',
    'sort',
    'tr',
  ]);
});

test('a script is not read as shell only because its interpreter is a shell script', async () => {
  const at = writeTree(scratch(), { interpreter: { text: '#!/bin/sh\nexec tail -n 1 "$1"\n', mode: 0o755 } });
  writeTree(at, { app: { text: `#!${at}/interpreter\nsort of another language\n`, mode: 0o755 } });
  expect(filesBy((await worksBundled([`${at}/app`])).files, 'data')).toEqual(['/usr/bin/tail']);
});

test('a wrapper brings what it finds from its own place, and what its sourced files run', async () => {
  const text = '#!/bin/sh\nhere=${0%/*}\n. "$here/../lib/a.sh"\n"$here/server" | shout\nexec "$0.real"\n';
  const at = writeTree(scratch(), {
    'bin/start': { text, mode: 0o755 },
    'lib/a.sh': '. "$here/../lib/b.sh"\n',
    'lib/b.sh': 'shout() { tr a-z A-Z; }\nfalse && . "$here/../lib/a.sh"\n',
    'lib/unread.sh': '',
  });
  for (const name of ['server', 'start.real', 'unrelated']) program(`${at}/bin/${name}`);
  const { files, stdout } = await worksBundled([`${at}/bin/start`]);
  expect(stdout).toMatch(/^[A-Z].*\n[a-z]/);
  expect(filesBy(files, 'data')).toEqual([
    ...['bin/server', 'bin/start.real', 'lib/a.sh', 'lib/b.sh'].map((path) => `${at}/${path}`),
    '/usr/bin/tr',
  ]);
});

test('a sourced file stays out if it is more private than its script, or holds credentials', async () => {
  const text = '#!/bin/sh\n. "${0%/*}/open.sh"; . "${0%/*}/private.sh"; . "${0%/*}/.env"\n';
  const at = writeTree(scratch(), {
    start: { text, mode: 0o755 },
    'open.sh': 'a=1',
    'private.sh': { text: 'password=1', mode: 0o600 },
    '.env': 'password=1',
  });
  const { files, report } = await planOf([`${at}/start`]);
  expect(filesBy(files, 'data')).toEqual([`${at}/open.sh`]);
  expect(report.warnings).toEqual([expect.stringContaining(`left out ${at}/.env`)]);
});

test('a command is not taken for a function of its name that the program imports', async () => {
  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  needing(`${root}/usr/bin/tool`, { RUNS: 'helper' });
  for (const name of ['helper', 'execv']) program(`${root}/usr/bin/${name}`);
  writeDpkg(root, { tool: { files: ['/usr/bin/tool', '/usr/bin/helper', '/usr/bin/execv'] } });
  const { files } = await planOf(['--root', root, '/usr/bin/tool']);
  expect(filesBy(files, 'data')).toEqual(['/usr/bin/helper']);
});

test('a program brings a command whose full path it has in it; from a package, only one that every system has', async () => {
  await worksBundled([needing(`${scratch()}/app`, { RUNS: '/usr/bin/tr' }), 'a', 'b'], { input: 'a' });
  expect(filesBy((await planOf([needing(`${scratch()}/app`, { RUNS: '/usr/bin/su' })])).files, 'data')).toEqual([]);

  const { folder: root } = await bundled(['/bin/true', '--without', 'all']);
  for (const name of ['basic', 'optional']) {
    program(`${root}/usr/bin/${name}`);
    needing(`${root}/usr/bin/runs-${name}`, { RUNS: `/usr/bin/${name}` });
  }
  writeDpkg(root, {
    tool: { files: ['/usr/bin/runs-basic', '/usr/bin/runs-optional'] },
    basic: { files: ['/usr/bin/basic'], Essential: 'yes' },
    optional: { files: ['/usr/bin/optional'] },
  });
  const { files } = await planOf(['--root', root, '/usr/bin/runs-basic', '/usr/bin/runs-optional']);
  expect(filesBy(files, 'data')).toEqual(['/usr/bin/basic']);
});

test('tar brings the compressors that it runs', async () => {
  expect((await worksBundled(['tar', '--mtime=@0', '-czf', '-', '-T', '/dev/null'])).stdout).not.toBe('');
});
