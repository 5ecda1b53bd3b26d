import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const app = (symbol, ...strings) => ({
  files: { '/app': elf({ imports: [symbol], strings }), '/var/lib/app/old.db': '', '/run/systemd': null },
});
testRule('system/state-folders', [
  ["a server's folder, empty", app('listen', '/var/lib/app/new.db'), ['/var/lib/app']],
  ['not for a client', app('connect', '/var/lib/app/new.db'), []],
  ["not the system's", app('listen', '/run/systemd/notify'), []],
]);

const logs = { '/var/log/app/access': { link: '/dev/stdout' }, '/var/log/app/old': '' };
testRule('system/log-links', [
  [
    'a link to a stream',
    { files: { ...app('listen', '/var/log/app/access').files, ...logs } },
    ['/var/log/app/access'],
  ],
]);
