import { expect, test } from 'vitest';
import { slimmed } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

const PYTHON = '/usr/local/bin/python3';
const LIBRARY = '/usr/local/lib/python3.13';
const UNLOADED = `${LIBRARY}/statistics.py`;

const run = (files, { read = [], ...settings } = {}) =>
  slimmed(
    `${PYTHON} main.py`,
    { [UNLOADED]: '', '/app/main.py': '', ...files },
    { read: ['/app/main.py', ...read], ...settings },
  );

test.each([
  ['has a file that the run never loaded', { '/app/report.py': '' }],
  ['imports inside a function', { '/app/main.py': 'def f():\n    import statistics' }],
  ['imports after a condition', { '/app/main.py': 'if rare(): from statistics import mean' }],
  ['parses times', { '/app/main.py': 'datetime.strptime(text, form)' }],
  ['names a codec', { '/app/main.py': 'text.encode("cp1252")' }],
  ['uses an installed module', { [`${LIBRARY}/site-packages/web.py`]: '' }, [`${LIBRARY}/site-packages/web.py`]],
])('an application that %s keeps its standard library', async (_, files, read = []) => {
  expect((await run(files, { read })).has(UNLOADED)).toBe(true);
});

test('one that has loaded all it ever will does not', async () => {
  const main = 'import json\nfrom http.server import HTTPServer\ndef f():\n    return text.encode("utf-8")';
  expect((await run({ '/app/main.py': main })).has(UNLOADED)).toBe(false);
});

test('nor does any with --without app', async () => {
  expect((await run({ '/app/report.py': '' }, { without: ['app'] })).has(UNLOADED)).toBe(false);
});

test('a program that only an unvisited page starts stays', async () => {
  const report = 'import subprocess\nsubprocess.run(["convert", "a"])';
  expect((await run({ '/app/report.py': report, '/usr/bin/convert': elf() })).has('/usr/bin/convert')).toBe(true);
});

test.each([
  ['a script with no extension', '/usr/local/bin/tool', true],
  ['an interpreter that is the command', '/usr/local/bin/ruby -run -e httpd', true],
  ["a package's script", '/usr/bin/wrapper', false],
])('%s decides whether the library stays', async (_, command, stays) => {
  const text = script('', '/usr/local/bin/ruby');
  const packages = { wrapper: { files: { '/usr/bin/wrapper': text } } };
  const result = await slimmed(command, { '/usr/local/bin/tool': text }, { packages });
  expect(result.has('/usr/local/lib/ruby/3.3.0/set.rb')).toBe(stays);
});

test('an interpreter that a server loads as a plug-in is one too', async () => {
  const [plugin, page] = ['/usr/lib/server/libphp8.so', '/app/rare.php'];
  const files = {
    [plugin]: elf({ soname: 'libphp8.so' }),
    [page]: '<?php require "Mail.php";',
    '/usr/share/php/Mail.php': '',
  };
  expect((await slimmed('/usr/bin/server', files, { read: [plugin] })).has('/usr/share/php/Mail.php')).toBe(true);
});

test('a library that the run never loaded keeps what it would load and read', async () => {
  const files = {
    '/app/draw.so': elf({ soname: 'draw.so', imports: ['dlopen'], strings: ['libfontconfig.so.1'] }),
    '/usr/lib/libfontconfig.so.1': elf({ soname: 'libfontconfig.so.1' }),
    '/usr/share/fonts/a.ttf': '',
  };
  expect((await slimmed('/usr/bin/server', files)).has('/usr/share/fonts/a.ttf')).toBe(true);
});
