import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const [INDEX, CP1252, GREEK] = ['gconv-modules', 'CP1252.so', 'ISO8859-7.so'].map((name) => `/usr/lib/gconv/${name}`);
const index = `alias WINDOWS-1252// CP1252//
module CP1252// INTERNAL CP1252 1
alias GREEK// ISO-8859-7//
module ISO-8859-7// INTERNAL ISO8859-7 1`;
const root = (app) => ({ '/app': elf(app), [INDEX]: index, [CP1252]: '', [GREEK]: '' });
const converting = (...strings) => ({ files: root({ imports: ['iconv_open'], strings }) });
testRule('system/gconv', [
  ['all', { files: root(), with: ['gconv'] }, [INDEX, CP1252, GREEK]],
  ['none', converting(), []],
]);

testRule('system/charsets', [
  ['by an alias, in any case', converting('windows-1252'), [INDEX, CP1252]],
  ['with a suffix', converting('ISO-8859-7//TRANSLIT'), [INDEX, GREEK]],
  ['in the command', { ...converting(), commands: [['/app', '--from=CP1252']] }, [INDEX, CP1252]],
  ['in a variable', { ...converting(), env: ['CHARSET=windows-1252'] }, [INDEX, CP1252]],
  [
    'in its settings',
    { files: { ...converting('/etc/app.conf').files, '/etc/app.conf': 'in = CP1252\n' } },
    [INDEX, CP1252],
  ],
  ['from a number', converting('CP%d'), [INDEX, CP1252]],
  ['a plain word', converting('greek'), []],
  ['no iconv_open', { files: root({ strings: ['CP1252'] }) }, []],
]);

const packaged = (size) => ({
  packages: { app: { files: { '/usr/bin/app': elf({ imports: ['iconv_open'], strings: ['CP1252'], size }) } } },
  files: { [INDEX]: index, [CP1252]: '' },
});
testRule('system/charsets', [
  ['in a small packaged tool', packaged(100_000), [INDEX, CP1252]],
  ['not in a large one', packaged(2_000_000), []],
]);

const UTF_16 = { [INDEX]: 'module UTF-16LE// INTERNAL UTF-16 1', '/usr/lib/gconv/UTF-16.so': '' };
const linkingTo = (size) => ({
  packages: {
    app: { files: { '/usr/bin/app': elf({ needs: ['libpdf.so'] }) } },
    libpdf: {
      files: {
        '/usr/lib/libpdf.so': elf({ soname: 'libpdf.so', imports: ['iconv_open'], strings: ['UTF-16LE'], size }),
      },
    },
  },
  files: UTF_16,
});
testRule('system/charsets', [
  ['the one that a small library works in', linkingTo(100_000), Object.keys(UTF_16)],
  ["not a large one's", linkingTo(2_000_000), []],
]);
