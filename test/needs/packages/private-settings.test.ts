import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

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

test.each([
  ["come if they are still the package's template", 'port 1', ['/etc/app/app.conf'], []],
  ['draw a hint if not', 'password x', [], [expect.stringContaining('--include /etc/app/app.conf')]],
])('private generated settings %s', async (_, text, expected, hints) => {
  const result = await planned({
    packages: {
      app: { files: { '/usr/sbin/app': elf({ strings: ['/etc/app'] }), '/usr/share/app/app.conf': 'port 1' } },
    },
    files: { '/etc/app/app.conf': { text, mode: 0o640 }, '/etc/app/other': '' },
  });
  expect([result.by('packages/private-copies'), result.hints]).toEqual([expected, hints]);
});
