import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, planned } from '../../support/rules.js';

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

test('a large folder comes if the program asks for its variable', async () => {
  const files = { '/app/server': elf({ strings: ['MODELS'] }), '/models/all': 'x'.repeat(6e6) };
  expect((await started('./server', files, { env: ['MODELS=/models'] })).under('/models')).toEqual(['all']);
});

test("a package's state folder that a variable names is left out with a hint", async () => {
  const { hints, files } = await planned({
    packages: { app: { files: { '/usr/bin/app': elf(), '/var/lib/site/apps/a': { text: '', uid: 33 } } } },
    env: ['BASE=/var/lib/site'],
    inherited: {},
  });
  expect(hints).toEqual([expect.stringContaining('--include /var/lib/site')]);
  expect(files.map(({ path }) => path)).not.toContain('/var/lib/site/apps/a');
});

test('a folder that the build made in /var comes with its files, if a variable names it', async () => {
  const files = { '/app': elf(), '/var/lib/words/en.txt': '' };
  const result = await planned({ files, env: ['WORDS=/var/lib/words'], inherited: {} });
  expect(result.by('application/variables')).toEqual(['/var/lib/words/en.txt']);
});
