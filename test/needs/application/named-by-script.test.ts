import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { script } from '../../support/rules.js';

const SOURCE_TREE = filesIn(
  '/app',
  'go.mod main.go Makefile README.md db/db.go db/steps/1.sql vendor/a/b.txt docs/a.txt',
);

test('a shell script gets the files that it names, and not the source tree that it lies in', async () => {
  const text = 'cd "$(dirname "$0")"\ncat <config.tmpl "$HERE/db/steps"/*.sql\n# see notes.txt\necho docs main.go';
  const files = { ...SOURCE_TREE, ...filesIn('/app', 'config.tmpl notes.txt'), '/app/start.sh': script(text) };
  expect((await started('/app/start.sh', files, { workdir: '/' })).under('/app')).toEqual([
    'config.tmpl',
    'db/steps/1.sql',
    'start.sh',
  ]);
});

test("any of a project's code brings what it names in full", async () => {
  const files = {
    '/app/main.py': '',
    '/app/lib/model.py': 'load("/models/small.bin")',
    ...filesIn('/models', 'small.bin large.bin'),
  };
  expect((await started('python3 main.py', files)).under('/models')).toEqual(['small.bin']);
});

test.each([
  ['settings of its own', 'open("/etc/shop/a.txt")', ['/etc/shop/a.txt']],
  ['what those settings name', 'open("/etc/shop/main.yml")', ['/etc/shop/main.yml', '/srv/pages/a.html']],
  ["the system's data", 'font("/usr/share/fonts/a.ttf")', ['/usr/share/fonts/a.ttf']],
  ['the folder for its log, empty', 'log("/var/log/shop/new.log")', ['/var/log/shop']],
  ['a database by its address', 'connect("sqlite:////data/a.db")', ['/data/a.db']],
  ["nothing of the builder's", 'open("/etc/shadow"); walk("/usr/share")', []],
  ['another part of its repository', 'path = Path(__file__).parents[2] / "schemas"', ['/repo/schemas/a.json']],
  ['another part by a relative path', 'open("../../schemas/a.json")', ['/repo/schemas/a.json']],
  ['no other part on a bare word', 'print("schemas")', []],
])("a project's code brings %s", async (_, text, expected) => {
  const files = {
    ...filesIn('', 'etc/shop/a.txt etc/shadow srv/pages/a.html usr/share/fonts/a.ttf var/log/shop/old.log data/a.db'),
    ...filesIn('/repo', 'schemas/a.json services/api/main.py services/api/requirements.txt'),
    '/etc/shop/main.yml': 'pages: /srv/pages',
    '/repo/services/api/settings.py': text,
  };
  const { by } = await started('python3 main.py', files, { workdir: '/repo/services/api' });
  expect(by('application/named-by-script')).toEqual(expected);
});

test("a project's settings bring what they name in full, but those of other containers do not", async () => {
  const files = {
    ...filesIn('', 'app/main.py models/small.bin srv/dump/a.sql'),
    '/app/config/prod.toml': 'model = "/models/small.bin"',
    '/app/docker-compose.yml': 'volumes: [/srv/dump]',
  };
  expect((await started('python3 main.py', files)).by('application/named-by-script')).toEqual(['/models/small.bin']);
});
