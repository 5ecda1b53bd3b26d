import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

const INCLUDING = '[include]\nfiles = %(here)s/conf.d/*.conf\n';

test.each([
  [
    'supervisord -c /etc/a.conf',
    { '/etc/a.conf': '[program:web]\r\ndirectory=/srv/web\r\ncommand = python3 main.py ; why\r\n' },
  ],
  [
    'supervisord',
    {
      '/etc/supervisor/supervisord.conf': INCLUDING,
      '/etc/supervisor/conf.d/a.conf': 'command=python3 /srv/web/main.py',
    },
  ],
  ['honcho start', { '/app/Procfile': '# old: gone\nweb: cd /srv/web && python3 main.py\n' }],
  ['supercronic /etc/jobs', { '/etc/jobs': 'A=b\n*/5 * * * * python3 /srv/web/main.py\n' }],
  ['cron -f', { '/etc/cron.d/web': '@daily root python3 /srv/web/main.py\n' }],
  ['runsvdir /etc/service', { '/etc/service/web/run': script('exec python3 /srv/web/main.py') }],
])('%s leads to the application in its settings', async (command, settings) => {
  const files = { [`/usr/bin/${command.split(' ')[0]}`]: elf(), ...settings, ...filesIn('/srv/web', 'main.py a.html') };
  const { has } = await started(command, files);
  expect(['/usr/local/bin/python3', '/srv/web/a.html', ...Object.keys(settings)].filter((path) => !has(path))).toEqual(
    [],
  );
});
