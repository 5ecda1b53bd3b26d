import { expect, test } from 'vitest';
import { started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

const TOOLS = {
  '/usr/bin/gzip': elf(),
  '/usr/bin/sort': elf(),
  '/usr/lib/libzbar.so.0': elf({ soname: 'libzbar.so.0' }),
};

test.each([
  ['python3 a.py', 'import subprocess\nsubprocess.run(["gzip", "-n"])', ['gzip']],
  ['python3 a.py', 'import subprocess\ncommand = ["gzip", name]\nsubprocess.check_call(command)', ['gzip']],
  ['python3 a.py', 'import subprocess\nsubprocess.run(f"sort {name} | gzip", shell=True)', ['gzip', 'sh', 'sort']],
  ['python3 a.py', 'import subprocess\ndef go(words): subprocess.run(words)\ngo(["gzip", "a"])', ['gzip']],
  ['python3 a.py', 'import subprocess\nTOOL = "/usr/bin/sort"\nsubprocess.run([TOOL])', ['sort']],
  ['python3 a.py', 'import subprocess\nsubprocess.run(["gzip"])\nprint(["sort", name])', ['gzip']],
  ['ruby a.rb', 'puts %x(sort a)', ['sh', 'sort']],
  ['python3 a.py', 'app.run("gzip")\n# os.system("sort")', []],
  ['node a.js', "const { spawn } = require('child_process');\nspawn('gzip', []); /a/.exec('sort')", ['gzip']],
  ['node a.js', "require('child_process').execSync(`sort a`)", ['sh', 'sort']],
  ['ruby a.rb', 'puts `sort a`\nOpen3.capture2("gzip")', ['gzip', 'sh', 'sort']],
  ['php a.php', "<?php shell_exec('gzip a'); $db->exec('sort');", ['gzip', 'sh']],
  ['lua5.4 a.lua', 'io.popen("sort a")', ['sh', 'sort']],
  ['ruby a.rb', "Fiddle.dlopen('libzbar.so.0')", ['libzbar.so.0']],
])('%s with %j brings %j', async (command, text, expected) => {
  const { by } = await started(command, { ...TOOLS, [`/app/${command.split(' ')[1]}`]: text });
  expect(by('application/children').map((path) => path.replace(/.*\//, ''))).toEqual(expected);
});

test("a script of the project's that its code starts comes with what it runs", async () => {
  const { has } = await started('python3 a.py', {
    ...TOOLS,
    '/app/a.py': 'import subprocess\nsubprocess.run([HERE / "tools" / "pack.sh"])',
    '/app/tools/pack.sh': script('gzip a'),
    '/app/tools/lint.sh': script('sort a'),
  });
  expect([has('/usr/bin/gzip'), has('/usr/bin/sort')]).toEqual([true, false]);
});

test('a module that is imported from beside a script in a shared folder is read too', async () => {
  const files = { ...TOOLS, '/a.py': 'import b', '/b.py': 'import os\nos.system("gzip")\nopen("c.txt")', '/c.txt': '' };
  const { has } = await started('python3 a.py', files, { workdir: '/' });
  expect([has('/usr/bin/gzip'), has('/c.txt')]).toEqual([true, true]);
});
