import { expect, test } from 'vitest';
import { started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const TOOLS = {
  '/usr/bin/gzip': elf(),
  '/usr/bin/sort': elf(),
  '/usr/lib/libzbar.so.0': elf({ soname: 'libzbar.so.0' }),
};

test.each([
  ['python3 a.py', 'import subprocess\nsubprocess.run(["gzip", "-n"])', ['gzip']],
  ['python3 a.py', 'import subprocess\ncommand = ["gzip", name]\nsubprocess.check_call(command)', ['gzip']],
  ['python3 a.py', 'import subprocess\nsubprocess.run(f"sort {name} | gzip", shell=True)', ['gzip', 'sh', 'sort']],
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
