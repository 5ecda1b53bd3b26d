import { testRule } from '../support/rule-table.js';
import { elf, script } from '../support/rules.js';

const library = (soname, fields) => ({ [`/usr/lib/${soname}`]: elf({ soname, ...fields }) });
const commands = (...names) => Object.fromEntries(names.map((name) => [`/usr/bin/${name}`, elf()]));
const FONTCONFIG = library('libfontconfig.so.1', { strings: ['/etc/fonts'] });

testRule('known/fontconfig', [
  [
    'its settings and font, two levels down',
    {
      packages: {
        app: { files: { '/usr/bin/app': elf({ needs: ['libdraw.so'] }) } },
        libdraw: { files: library('libdraw.so', { needs: ['libfontconfig.so.1'] }) },
        libfontconfig1: { files: FONTCONFIG, Depends: 'settings' },
        settings: { files: { '/etc/fonts/fonts.conf': '' }, Depends: 'face' },
        face: { files: { '/usr/share/fonts/face.ttf': '' } },
      },
    },
    ['/etc/fonts/fonts.conf', '/usr/share/fonts/face.ttf'],
  ],
]);

testRule('known/awt', [
  [
    'fontconfig',
    { files: { '/app': elf({ needs: ['libawt_headless.so'] }), ...library('libawt_headless.so'), ...FONTCONFIG } },
    ['/usr/lib/libfontconfig.so.1'],
  ],
]);

testRule('known/tar', [
  [
    'the compressors and a shell',
    { files: commands('tar', 'gzip', 'xz', 'zip') },
    ['/usr/bin/gzip', '/usr/bin/sh', '/usr/bin/xz'],
  ],
  ['no other program', { files: commands('star', 'gzip') }, []],
]);

testRule('known/groff', [
  [
    'the programs of its package',
    { packages: { groff: { files: { ...commands('groff', 'grotty'), '/usr/bin/nroff': script('') } } } },
    ['/usr/bin/grotty'],
  ],
]);

testRule('known/libtoolize', [
  ['m4', { files: { '/usr/bin/libtoolize': script(''), ...commands('m4') } }, ['/usr/bin/m4']],
]);

testRule('known/make', [['a shell', { files: commands('make') }, ['/usr/bin/sh']]]);

testRule('known/go', [
  [
    "the assembler's headers",
    { files: { '/opt/go/bin/go': elf(), '/opt/go/pkg/include/textflag.h': '' } },
    ['/opt/go/pkg/include/textflag.h'],
  ],
]);

const linking = (soname) => ({ '/app': elf({ needs: [soname] }), ...library(soname) });

const LATIN_1 = {
  '/usr/lib/gconv/gconv-modules': 'module ISO-8859-1// INTERNAL ISO8859-1 1',
  '/usr/lib/gconv/ISO8859-1.so': '',
};
testRule('known/recode', [
  ["iconv's Latin-1", { files: { ...linking('librecode.so.3'), ...LATIN_1 } }, Object.keys(LATIN_1)],
  ['not --without gconv', { files: { ...linking('librecode.so.3'), ...LATIN_1 }, without: ['gconv'] }, []],
]);

const CACHE = { '/var/cache/cracklib/cracklib_dict.pwd': '', '/var/cache/cracklib/src-dicts': '' };
testRule('known/cracklib', [
  ['its dictionary', { files: { ...linking('libcrack.so.2'), ...CACHE } }, ['/var/cache/cracklib/cracklib_dict.pwd']],
]);

testRule('known/r', [
  ['which and a shell', { files: { ...linking('libR.so'), ...commands('which') } }, ['/usr/bin/sh', '/usr/bin/which']],
]);

testRule('known/mono', [
  [
    'its native library',
    { files: { ...commands('mono'), ...library('libmono-native.so') } },
    ['/usr/lib/libmono-native.so'],
  ],
]);

testRule('known/composer', [['a shell', { files: commands('composer') }, ['/usr/bin/sh']]]);

testRule('known/bmake', [
  ['uname and sed', { files: commands('bmake', 'uname', 'sed') }, ['/usr/bin/sed', '/usr/bin/uname']],
]);

testRule('known/os-mon', [['df and a shell', { files: commands('memsup', 'df') }, ['/usr/bin/df', '/usr/bin/sh']]]);
