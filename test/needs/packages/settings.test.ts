import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

test("what its settings name in a folder of its own comes, and not another program's", async () => {
  const settings = 'words /var/lib/app/words\nother /usr/share/other/a\n# old /var/lib/app/old\n';
  const result = await planned({
    packages: { app: { files: { '/usr/bin/app': elf(), '/etc/app.conf': settings } } },
    files: { '/var/lib/app/words': '', '/var/lib/app/old': '', '/usr/share/other/a': '' },
  });
  expect(result.by('packages/settings')).toEqual(['/var/lib/app/words']);
});

test.each([
  ['as they were shipped come', 'port 1', ['/etc/app.conf'], []],
  [
    'that were changed become a hint',
    'port 1\npassword wren',
    [],
    [expect.stringContaining('--include /etc/app.conf')],
  ],
])('private settings %s', async (_, text, expected, hints) => {
  const Conffiles = `\n /etc/app.conf ${createHash('md5').update('port 1').digest('hex')}`;
  const app = { Conffiles, files: { '/usr/bin/app': elf(), '/etc/app.conf': { text, mode: 0o640 } } };
  const result = await planned({ packages: { app } });
  expect([result.by('packages/private-settings'), result.hints]).toEqual([expected, hints]);
});
