import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

const packaged = (name) => ({ packages: { tool: { files: { [`/usr/bin/${name}`]: elf() } } } });

test.each([
  ['Rscript fit.R', '/usr/local/lib/R/site-library/glue/DESCRIPTION'],
  ['tclsh8.6 main.tcl'],
  ['julia main.jl', '/root/.julia/packages/JSON/a.jl'],
  ['elixir main.exs', '/root/.mix/archives/hex/a.beam'],
  ['escript main.escript'],
  ['guile main.scm', '/usr/local/share/guile/site/a.scm'],
  ['racket main.rkt', '/root/.local/share/racket/8/a.rkt'],
  ['sbcl --script main.lisp', '/root/quicklisp/setup.lisp'],
  ['pwsh main.ps1', '/root/.local/share/powershell/Modules/a/a.psm1'],
  ['mono Main.exe'],
])('%s comes with its folder and its installed modules', async (command, module = '/app/a.csv') => {
  const words = command.split(' ');
  const files = { [`/usr/bin/${words[0]}`]: elf(), [module]: '', ...filesIn('/app', `${words.at(-1)} a.csv`) };
  const { has } = await started(command, files);
  expect([has('/app/a.csv'), has(module)]).toEqual([true, true]);
});

test('of the modules that many programs share, a script with a #! gets those that it imports', async () => {
  const { under } = await started('./fit.R', {
    '/usr/bin/Rscript': elf(),
    '/app/fit.R': script('library(glue)\njsonlite::toJSON(1)', '/usr/bin/env Rscript'),
    ...filesIn('/usr/lib/R/site-library', 'glue/a jsonlite/a shiny/a'),
  });
  expect(under('/usr/lib/R/site-library')).toEqual(['glue/a', 'jsonlite/a']);
});

test.each([
  ['janet main.janet', ['a.csv', 'main.janet']],
  ['janet notes.txt', ['notes.txt']],
])('%s, of which we know nothing, brings %j', async (command, expected) => {
  const files = filesIn('/app', `${command.split(' ')[1]} a.csv`);
  expect((await started(command, files, packaged('janet'))).under('/app')).toEqual(expected);
});

test('a script whose #! names an interpreter that we know nothing of comes with its folder', async () => {
  const files = { '/usr/bin/janet': elf(), '/app/main': script('', '/usr/bin/janet'), '/app/a.csv': '' };
  expect((await started('./main', files)).under('/app')).toEqual(['a.csv', 'main']);
});
