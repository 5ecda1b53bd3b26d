import { expect, test } from 'vitest';
import { elf, planned, script } from '../../support/rules.js';

const SYSTEM = {
  '/etc/passwd': 'app:x:1000:1000:A Name:/home/app:/bin/sh\nother:x:1001:1001::/:/bin/sh\n',
  '/etc/group': 'app:x:1000:\nother:x:1001:\n',
  '/usr/bin/gosu': elf(),
};
const accountsOf = ({ read }) =>
  ['/etc/passwd', '/etc/group'].map((path) => read(path)?.match(/^(app|other)\b/gm) ?? []);

test.each([
  'exec gosu app "$@"',
  'chown -R app:app /data',
  'USER=app; exec setpriv --reuid="$USER" --init-groups "$@"',
  'exec su-exec "${RUN_AS:-app}" "$@"',
  'find /data -exec chown app {} +',
])('entrypoint/accounts: %s', async (line) => {
  expect(accountsOf(await planned({ files: { '/start': script(line), ...SYSTEM } }))).toEqual([['app'], ['app']]);
});

test("entrypoint/accounts: in the image's command", async () => {
  const result = await planned({ files: SYSTEM, inputs: [], commands: [['gosu', 'app', 'sh']] });
  expect(accountsOf(result)).toEqual([['app'], ['app']]);
});

test("entrypoint/accounts: not another command's word", async () => {
  expect(accountsOf(await planned({ files: { '/start': script('grep app /data/log'), ...SYSTEM } }))).toEqual([[], []]);
});
