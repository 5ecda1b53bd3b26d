import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

const FILES = {
  ...filesIn('/app', 'main.py page.html'),
  '/usr/bin/tini': elf(),
  '/usr/bin/gosu': elf(),
  '/usr/bin/tr': elf(),
  '/entry.sh': script('exec "$@"'),
  '/start.sh': script('cd /app\nAPP=main.py\nexec python3 -u "$APP"'),
  '/app/here.sh': script('cd "$(dirname "$0")" && python3 main.py'),
  '/last.sh': script(`[ "\${@: -1}" = a ] && echo "got $@"\nexec "\${@}"`),
  '/wait.sh': script('host=$1\nshift\nexec "$@"'),
  '/usr/bin/dotenv': elf(),
  '/plain.sh': 'python3 /app/main.py\n',
};

test.each([
  ['an init', 'tini -s -- python3 main.py'],
  ['a change of user', 'gosu node python3 main.py'],
  ['env', 'env A=b python3 main.py'],
  ['a script that runs its arguments', '/entry.sh python3 main.py'],
  ['a shell line', ['sh', '-ec', 'echo a | tr a b; exec python3 $FLAGS main.py']],
  ['a shell line that changes folder', ['sh', '-c', 'cd /app && python3 main.py'], '/'],
  ['a start script', '/start.sh', '/'],
  ['a start script that goes to its own folder', '/app/here.sh', '/'],
  ['a script that takes some arguments for itself', '/wait.sh db:80 python3 main.py'],
  ['a script that also looks at its last argument', '/last.sh python3 main.py'],
  ['a wrapper of its own', 'dotenv -f a.env run python3 main.py'],
  ['a script with no #!', 'sh plain.sh', '/'],
])('the application is found behind %s', async (_, command, workdir = '/app') => {
  const { has } = await started(command, FILES, { workdir });
  expect(['/usr/local/bin/python3', '/app/main.py', '/app/page.html'].filter((path) => !has(path))).toEqual([]);
});

test.each([
  ['node sever.js', 'the command names sever.js, but there is no /app/sever.js'],
  ['node --config /etc/a.yaml', 'the command names /etc/a.yaml, but there is no /etc/a.yaml'],
  ['/entry.sh /app/server', 'the command names /app/server, which is not a program in the source'],
  ['node --output out.json /tmp/made.conf', undefined],
])('%s warns of %s', async (command, warning) => {
  expect((await started(command, FILES)).warnings).toEqual(warning ? [warning] : []);
});

test.each([
  ['reads activate', script('. /opt/venv/bin/activate\nexec serve')],
  ['sets PATH', script('export PATH="/opt/venv/bin:$PATH"\nexec serve')],
  ['sets PATH and runs its arguments', script('PATH=/opt/venv/bin:$PATH\nexec "$@"'), ' serve'],
])('a start script that %s finds its command there', async (_, start, args = '') => {
  const { has } = await started(`/start.sh${args}`, {
    ...FILES,
    '/start.sh': start,
    '/opt/venv/bin/activate': 'VIRTUAL_ENV=/opt/venv\nPATH="$VIRTUAL_ENV/bin:$PATH"',
    '/opt/venv/bin/serve': script('', '/usr/local/bin/python3'),
    '/opt/venv/bin/python3': { link: '/usr/local/bin/python3' },
  });
  expect([has('/opt/venv/bin/serve'), has('/app/page.html')]).toEqual([true, true]);
});

test.each([
  ['a start script', '/start.sh'],
  ['env', 'env PYTHONPATH=/opt/shared python3 main.py'],
])('the module path that %s sets is followed', async (_, command) => {
  const start = script('export PYTHONPATH=/opt/shared:$PYTHONPATH\npython3 main.py');
  const { has } = await started(command, { ...FILES, '/start.sh': start, '/opt/shared/util.py': '' });
  expect(has('/opt/shared/util.py')).toBe(true);
});
