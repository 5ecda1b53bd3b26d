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
  ['a script with no #!', 'sh plain.sh', '/'],
])('the application is found behind %s', async (_, command, workdir = '/app') => {
  const { has } = await started(command, FILES, { workdir });
  expect(['/usr/local/bin/python3', '/app/main.py', '/app/page.html'].filter((path) => !has(path))).toEqual([]);
});

test("a program's arguments bring the files and folders that they name, and what its settings name", async () => {
  const files = {
    '/usr/bin/server': elf(),
    '/etc/server.toml': 'pages = "/srv/pages"',
    ...filesIn('/srv', 'pages/a.html other/b.html'),
    ...filesIn('/app', 'web/a.css web/embed.go list.txt unnamed.txt'),
    '/var/log/server.log': 'old',
  };
  const command = 'server --config=/etc/server.toml --root web @list.txt --log /var/log/server.log . /usr';
  const { under, has } = await started(command, files);
  expect([under('/etc'), under('/srv'), under('/app')]).toEqual([
    expect.arrayContaining(['server.toml']),
    ['pages/a.html'],
    ['list.txt', 'web/a.css'],
  ]);
  expect([has('/var/log/server.log'), has('/usr/bin/java')]).toEqual([false, false]);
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
  ['CA=/etc/company/root.pem', ['/etc/company/root.pem']],
  ['OPTIONS=-Xmx1g -javaagent:/opt/agent/a.jar=quiet', ['/opt/agent/a.jar']],
  ['DATABASE=sqlite:////data/a.db', ['/data/a.db']],
  ['PAGES=/data', ['/data/a.db']],
  ['CONVERTER=/opt/agent/convert', ['/opt/agent/convert']],
  ['HOME=/data', []],
  ['URL=https://example.com/data/a.db', []],
  ['USERS=/etc/passwd', []],
])('the variable %s brings %j', async (variable, expected) => {
  const files = {
    '/usr/bin/server': elf(),
    '/opt/agent/convert': elf(),
    ...filesIn('', 'etc/company/root.pem etc/passwd opt/agent/a.jar data/a.db'),
  };
  expect((await started('server', files, { env: [variable] })).by('application/variables')).toEqual(expected);
});

test('a variable that names a large folder gives a hint', async () => {
  const files = { '/usr/bin/server': elf(), '/opt/sdk/all': 'x'.repeat(6e6) };
  const { has, hints } = await started('server', files, { env: ['SDK=/opt/sdk'] });
  expect([has('/opt/sdk'), hints]).toEqual([false, [expect.stringContaining('--include /opt/sdk')]]);
});

test("of our own variables, only those count that say where an application's code is", async () => {
  const files = filesIn('', 'app/main.py opt/shared/util.py etc/secret.txt');
  const { has } = await started('python3 main.py', files, {
    inherited: { PYTHONPATH: '/opt/shared', KEY: '/etc/secret.txt' },
  });
  expect([has('/opt/shared/util.py'), has('/etc/secret.txt')]).toEqual([true, false]);
});
