import { cpSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { runIn } from '../../support/container.js';
import { bundled, worksBundled } from '../../support/needs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const PYTHON = realpathSync('/usr/bin/python3');
const IMPORTS =
  'import json, sqlite3, ssl; print(json.dumps(sqlite3.connect(":memory:").execute("select 6*7").fetchone()))';
const script = (text) => ({ text, mode: 0o755 });
const pathsLike = (files, pattern) => [...files.keys()].filter((path) => pattern.test(path));

/** An installation as `make install` leaves it. Debian's Python finds its library from where it stands. */
function pythonUnder(prefix) {
  cpSync(PYTHON, `${prefix}/bin/${basename(PYTHON)}`);
  cpSync(`/usr/lib/${basename(PYTHON)}`, `${prefix}/lib/${basename(PYTHON)}`, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !/__pycache__|\/config-/.test(path),
  });
  return writeTree(prefix, { 'bin/python3': { link: basename(PYTHON) } });
}

describe.each([
  [['/usr/bin/python3', '-c', IMPORTS], '[42]'],
  [['perl', '-MPOSIX', '-MData::Dumper', '-e', 'print Dumper(floor(42.5))'], "$VAR1 = '42';"],
  [['ruby', '-rjson', '-rset', '-ryaml', '-e', 'puts JSON.generate(YAML.load("a: 42"))'], '{"a":42}'],
  [['php', '-r', 'echo ctype_digit("42") ? date("Y", 0) : "no";'], '1970'],
  [
    ['/usr/bin/java', '-m', 'java.base/sun.security.tools.keytool.Main', '-list', '-cacerts', '-storepass', 'changeit'],
    'trustedCertEntry',
  ],
])('%j', (command, printed) => {
  test('has its standard library, with a package database or with none', async () => {
    const { stdout, folder, files } = await worksBundled(command, { flags: ['--without', 'package-db'] });
    expect(stdout).toContain(printed);
    expect(pathsLike(files, /\.(a|pod|pyc)$|\/share\/(doc|man)\/|\/python[\d.]+\/test\/|\/dist-packages\//)).toEqual(
      [],
    );

    const again = await bundled(['--root', folder, command[0]]);
    expect((await runIn(again.folder, command)).stdout).toBe(stdout);
  });
});

test('a Python under its own prefix brings its library and what was installed for it, but not its tests or pip', async () => {
  const prefix = pythonUnder(scratch());
  const library = `lib/${basename(PYTHON)}`;
  writeTree(prefix, {
    [`${library}/test/test_big.py`]: '',
    [`${library}/site-packages/pip/__init__.py`]: '',
    [`${library}/site-packages/mine/test/__init__.py`]: '',
  });
  const { stdout, files } = await worksBundled([`${prefix}/bin/python3`, '-c', `${IMPORTS}; print(json.__file__)`]);
  expect(stdout).toContain(`${prefix}/${library}/json`);
  expect(pathsLike(files, /test_big|\/pip\/|^\/usr\/lib\/python/)).toEqual([]);
  expect(files.has(`${prefix}/${library}/site-packages/mine/test/__init__.py`)).toBe(true);
});

test.each(['--symlinks', '--copies'])('a venv made with %s runs its own script and modules', async (how) => {
  const venv = `${scratch()}/venv`;
  await execa('/usr/bin/python3', ['-m', 'venv', '--without-pip', how, venv]);
  writeTree(venv, {
    [`lib/${basename(PYTHON)}/site-packages/mine.py`]: 'import sys, decimal\nprint(sys.prefix)\n',
    'bin/tool': script(`#!${venv}/bin/python\nimport mine\n`),
  });
  expect((await worksBundled([`${venv}/bin/tool`])).stdout).toBe(venv);
});

test('a Python script brings the modules that it imports, and no others', async () => {
  const at = writeTree(scratch(), {
    app: script('#!/usr/bin/python3\nimport os, first\n'),
    'first.py': 'def run():\n    from second.inner import value\n    print(value)\nrun()\n',
    'second/inner.py': 'value = 42\n',
    'unused.py': '',
  });
  const { stdout, files } = await worksBundled([`${at}/app`]);
  expect([stdout, files.has(`${at}/unused.py`)]).toEqual(['42', false]);
});

test('a Perl script brings the modules that it uses', async () => {
  const at = writeTree(scratch(), {
    'bin/app': script('#!/usr/bin/perl\nuse FindBin; use lib "$FindBin::Bin/../lib"; use My::First; use Error;\n'),
    'lib/My/First.pm': 'package My::First; use parent "My::Second"; 1;\n',
    'lib/My/Second.pm': 'package My::Second; print 42; 1;\n',
  });
  const { stdout, files } = await worksBundled([`${at}/bin/app`]);
  expect(stdout).toBe('42');
  expect(files.get('/usr/share/perl5/Error.pm').package).toBe('liberror-perl');
});

test('a Ruby script brings what it requires from beside it', async () => {
  const at = writeTree(scratch(), {
    app: script('#!/usr/bin/ruby\nrequire_relative "lib/first"\n'),
    'lib/first.rb': 'puts 42\n',
  });
  expect((await worksBundled([`${at}/app`])).stdout).toBe('42');
});

test("a Node script brings its package and that one's dependencies, but not its development tools", async () => {
  const at = writeTree(scratch(), {
    'package.json': '{"dependencies": {"first": "1"}, "devDependencies": {"tool": "1"}}',
    'bin/app.js': script(`#!${process.execPath}\nrequire('../lib/main.js');\n`),
    'lib/main.js': "require('first');",
    'node_modules/first/package.json': '{"dependencies": {"second": "1"}}',
    'node_modules/first/index.js': "require('second');",
    'node_modules/second/index.js': "console.log('42');",
    'node_modules/tool/index.js': '',
  });
  const { stdout, files } = await worksBundled([`${at}/bin/app.js`]);
  expect([stdout, files.has(`${at}/node_modules/tool`)]).toEqual(['42', false]);
});
