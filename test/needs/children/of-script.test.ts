import { testRule } from '../../support/rule-table.js';
import { elf, script } from '../../support/rules.js';

const running = (text) => ({
  packages: {
    app: { files: { '/usr/bin/app': script(text, '/usr/bin/lang') }, Depends: 'tool' },
    tool: { files: { '/usr/bin/tool': elf() } },
    other: { files: { '/usr/bin/other': elf(), '/usr/bin/lang': elf() } },
    grep: { files: { '/usr/bin/grep': elf() }, Essential: 'yes' },
  },
});
testRule('children/script', [
  ["a dependency's command in quotes", running('run("tool -x")'), ['/usr/bin/tool']],
  ['not a bare word', running('let tool = 1'), []],
  ["not an unrelated package's", running('run("other")'), []],
  ['a filter in a pipe, with a shell', running('run("$x | grep y")'), ['/usr/bin/grep', '/usr/bin/sh']],
]);

const inPerl = (text) => ({
  packages: {
    app: { files: { '/usr/bin/app': script(text, '/usr/bin/perl') } },
    perl: { files: { '/usr/bin/perl': elf() } },
    other: { files: { '/usr/bin/other': elf() } },
    coreutils: { files: { '/usr/bin/sort': elf() }, Essential: 'yes' },
  },
});
const SORT = ['/usr/bin/sh', '/usr/bin/sort'];
testRule('children/script', [
  ['a basic tool that it starts', inPerl('system("sort -u a");'), SORT],
  ['or reads from', inPerl('open(my $in, "sort $file |");'), SORT],
  ['or reads from with no shell', inPerl('open(IN, "-|", "sort", $file);'), SORT],
  ['or cannot do without', inPerl('my $sort = which("sort") || die;'), SORT],
  ['not a file of that name', inPerl('open(my $in, "sort");'), []],
  ['not a tool that only happens to be installed', inPerl('system("other");'), []],
]);

const withModule = (others, size, name = 'tool') => ({
  packages: {
    app: {
      files: {
        '/usr/bin/app': script('', '/usr/bin/lang'),
        '/usr/share/app/main.py': `run("${name}")`,
        ...Object.fromEntries(others.map((name) => [`/usr/bin/${name}`, script('')])),
      },
      Depends: 'tools',
    },
    tools: { Depends: 'tool' },
    tool: { files: { [`/usr/bin/${name}`]: elf({ size }) }, Source: 'tools' },
    lang: { files: { '/usr/bin/lang': elf() } },
  },
});
testRule('children/script', [
  ['what its module names, behind an empty package', withModule([], 9e6), ['/usr/bin/tool']],
  ['not a dear compiler, if commands share the module', withModule(['other'], 9e6, 'gcc'), []],
  ['but any other command', withModule(['other'], 9e6), ['/usr/bin/tool']],
]);

const wrapper = (input) => ({
  inputs: [input],
  packages: {
    common: { files: { '/usr/share/db/wrapper': script(''), '/usr/bin/dump': { link: '../share/db/wrapper' } } },
    client: { files: { '/usr/lib/db/1/bin/dump': elf(), '/usr/lib/db/1/bin/load': elf() }, Depends: 'common' },
  },
});
testRule('children/namesake', [
  ['the program of the name that it is called by', wrapper('/usr/bin/dump'), ['/usr/lib/db/1/bin/dump']],
  ['none under its own name', wrapper('/usr/share/db/wrapper'), []],
]);
