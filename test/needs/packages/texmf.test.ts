import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const DIST = '/usr/share/texlive/texmf-dist';
const SETTINGS = `${DIST}/web2c/texmf.cnf`;
const [STYLE, CLASS, METRICS, OUTLINES] = ['bibtex/a.bst', 'tex/a.cls', 'fonts/tfm/a.tfm', 'fonts/type1/a.pfb'].map(
  (path) => `${DIST}/${path}`,
);
const FORMAT = '/var/lib/texmf/web2c/pdftex/pdflatex.fmt';
const INSTALLED = [SETTINGS, STYLE, CLASS, METRICS, OUTLINES, FORMAT, '/var/lib/texmf/web2c/pdftex/pdflatex.log'];

const program = (name, imports, strings = []) => ({
  files: {
    [`/usr/bin/${name}`]: elf({ needs: ['libkpathsea.so.6'], imports, strings }),
    '/usr/lib/libkpathsea.so.6': elf({ soname: 'libkpathsea.so.6' }),
    ...Object.fromEntries(INSTALLED.map((path) => [path, ''])),
  },
});

testRule('known/kpathsea', [
  ['an engine', program('pdftex', ['kpse_find_file'], ['.fmt']), [SETTINGS, CLASS, METRICS, OUTLINES, FORMAT]],
  ['a tool with a folder of its own', program('bibtex', ['kpse_find_file']), [SETTINGS, STYLE]],
  ['a driver', program('dvips', ['kpse_find_file', 'kpse_find_glyph']), [SETTINGS, METRICS, OUTLINES]],
  ['a tool that reads metrics', program('tftopl', ['kpse_find_file'], ['.tfm']), [SETTINGS, METRICS]],
  ['a tool that looks for no file', program('dvispc', []), []],
]);
