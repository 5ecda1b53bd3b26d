import { RULES } from '../../../src/needs/rules.js';
import { testRule } from '../../support/rule-table.js';
import { elf, script } from '../../support/rules.js';

const TOOLS = ['/usr/bin/sort', '/usr/bin/perl', '/usr/bin/tool', '/opt/jdk/bin/tool'];
// The rules for applications find some of the same files, and are asked first.
const rules = { ...RULES, targets: RULES.targets.filter(({ id }) => !id.startsWith('application/')) };
const running = (text, settings) => ({
  files: {
    '/app/run': script(text),
    ...Object.fromEntries(TOOLS.map((path) => [path, elf()])),
    '/data/in': '',
    '/data/lib.sh': 'sort\nexit\nperl',
    '/var/log/app/old': '',
  },
  rules,
  ...settings,
});
testRule('children/shell-script', [
  ['a command', running('sort'), ['/usr/bin/sort']],
  ['a question', running('command -v perl'), []],
  ['a payload', running('exit 0\nperl'), []],
  ['a sourced file', running('. /data/lib.sh'), ['/data/lib.sh', '/usr/bin/sort']],
  ['redirections', running('read x </data/in; echo >>/var/log/app/new'), ['/data/in', '/var/log/app']],
  ["the image's PATH", running('tool', { env: ['PATH=/opt/jdk/bin:/usr/bin'] }), ['/opt/jdk/bin/tool']],
  [
    'a variable, and not its fallback',
    running('if [ "$JDK" ]; then T=$JDK/bin/tool; else T=tool; fi; $T', { env: ['JDK=/opt/jdk'] }),
    ['/opt/jdk/bin/tool'],
  ],
]);

const withVerbs = (text) => ({
  packages: {
    app: {
      files: { '/usr/bin/app': script(text), '/usr/share/app/push': script('sort a | patch; other') },
      Depends: 'patch',
    },
    patch: { files: { '/usr/bin/patch': elf() } },
    other: { files: { '/usr/bin/other': elf() } },
    coreutils: { files: { '/usr/bin/sort': elf() }, Essential: 'yes' },
  },
});
testRule('children/subcommands', [
  ['what its verbs run', withVerbs('exec /usr/share/app/"$1"'), ['/usr/bin/patch', '/usr/bin/sort']],
  ['not from a folder that it does not name', withVerbs('true'), []],
]);

const wrapping = (text) => ({
  packages: { app: { files: { '/usr/bin/app': script(text), '/usr/bin/post': elf() } } },
});
testRule('children/shell-script', [
  ["its package's command at the end of a path", wrapping('POST=$BIN/post\nrun'), ['/usr/bin/post']],
  ['not the start of a longer name', wrapping('POST=$BIN/poster\nrun'), []],
]);
