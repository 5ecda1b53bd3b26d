const SHOW_FILE = `#include <stdio.h>

int main(int count, char **words) {
  FILE *file = fopen(words[1], "r");
  for (int byte; (byte = getc(file)) != EOF;) putchar(byte);
}
`;

export default [
  {
    name: 'shell-template',
    workdir: '/',
    env: { PORT: '80' },
    files: {
      '/app/entrypoint.sh': '#!/bin/sh\nset -e\ncd "$(dirname "$0")"\nenvsubst <config.tmpl\n',
      '/app/config.tmpl': 'listen $PORT\n',
    },
    args: ['/app/entrypoint.sh'],
    cmd: '/app/entrypoint.sh',
  },
  {
    name: 'shell-entrypoint',
    files: {
      '/src/server.c': SHOW_FILE,
      '/usr/local/bin/docker-entrypoint.sh':
        '#!/bin/sh\nset -e\necho "workers=$(expr 1 + 1)" >/tmp/config\nexec "$@"\n',
    },
    build: 'gcc -o server /src/server.c',
    args: ['docker-entrypoint.sh', '--cmd', '/app/server /tmp/config'],
    entrypoint: 'docker-entrypoint.sh',
    cmd: '/app/server /tmp/config',
    absent: ['/usr/local/bin/node'],
  },
  {
    name: 'shell-drops-privileges',
    files: {
      '/entrypoint.sh': '#!/bin/bash\nset -euo pipefail\nmkdir -p /data && chown nobody /data\nexec gosu nobody "$@"\n',
      'main.py': 'import os\nprint(os.getuid(), open("motd.txt").read(), open("/data/a", "w").write("a"))\n',
      'motd.txt': 'welcome',
    },
    entrypoint: '/entrypoint.sh',
    cmd: 'python main.py',
  },
  {
    name: 'perl-lib',
    files: {
      cpanfile: "requires 'JSON::PP';\n",
      'script/report.pl': `use FindBin;
use lib "$FindBin::Bin/../lib";
use Shop::Stock;

print Shop::Stock::count("$FindBin::Bin/../share/stock.json"), "\\n";
`,
      'lib/Shop/Stock.pm': `package Shop::Stock;
use JSON::PP;

sub count { open my $file, '<', shift or die $!; decode_json(<$file>)->{tea} }
1;
`,
      'share/stock.json': '{"tea": 7}',
    },
    cmd: 'perl script/report.pl',
  },
  {
    name: 'lua',
    files: {
      'main.lua': 'print(require("shop.stock").count(io.open("stock.txt"):read("n")))\n',
      'shop/stock.lua': 'return { count = function(boxes) return boxes * 12 end }\n',
      'stock.txt': '3',
    },
    cmd: 'lua5.4 main.lua',
  },
  {
    name: 'tcl',
    env: { PATH: '/opt/conda/bin:/usr/bin:/bin' },
    files: {
      'main.tcl':
        'source [file join [file dirname [info script]] lib stock.tcl]\nputs [count [read [open stock.txt]]]\n',
      'lib/stock.tcl': 'proc count {boxes} { expr {$boxes * 12} }\n',
      'stock.txt': '3',
    },
    cmd: 'tclsh main.tcl',
  },
  {
    name: 'shell-waits-then-runs',
    files: {
      'wait-for.sh': '#!/bin/sh\nhost=$1\nshift\nsleep 0\nexec "$@"\n',
      'bin/report': 'use strict;\nopen my $file, "<", "stock.txt" or die $!;\nprint <$file>;\n',
      'stock.txt': '3',
    },
    cmd: './wait-for.sh db:5432 perl bin/report',
  },
];
