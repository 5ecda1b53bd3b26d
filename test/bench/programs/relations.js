// Programs of Debian 13 that need what their package only declares or relates to, and programs that are easily bloated.
// The fields are those of tools.js and further.js, and `prepare`, a shell line that the source runs in the working folder.

export const CASES = [
  {
    from: 'openssh-server',
    does: 'lets a user log in as far as its prompt',
    run: ['/usr/sbin/sshd', '-D', '-e', '-h', '/job/key'],
    prepare: "ssh-keygen -q -t ed25519 -N '' -f key",
    boot: 'mkdir -p /run/sshd',
    ask: 'ssh -o BatchMode=yes -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null 127.0.0.1 2>&1 | grep denied',
    stable: /Permission denied.*/,
  },
  {
    from: 'rsyslog socat',
    does: 'logs a message',
    run: ['rsyslogd', '-n', '-f', '/job/conf'],
    files: { conf: 'module(load="imtcp")\ninput(type="imtcp" port="514")\n*.* /job/log\n' },
    ask: "echo '<13>a: hello' | socat -u - TCP:127.0.0.1:514 && grep hello log",
    stable: /hello/,
  },
  { from: 'yq', does: 'queries YAML, through jq (Python script)', run: ['yq', '.a'], input: 'a: [1, 2]\n' },
  {
    from: 'varnish curl',
    does: 'compiles its settings and answers',
    run: ['varnishd', '-F', '-a', '127.0.0.1:80', '-b', '127.0.0.1:1'],
    ask: 'curl -sS http://127.0.0.1/',
    stable: /503 Backend fetch failed/,
  },
  {
    from: 'tinyproxy curl',
    does: "fills its statistics page, with Debian's settings",
    run: ['tinyproxy', '-d'],
    boot: 'install -d -o tinyproxy /run/tinyproxy',
    ask: 'curl -fsS -x 127.0.0.1:8888 http://tinyproxy.stats/',
    stable: /<title>.*/,
  },
  {
    from: 'uwsgi-core uwsgi-plugin-python3 curl',
    does: 'serves an application, through its Python plug-in',
    run: ['uwsgi', '--plugin', 'python3', '--http-socket', '127.0.0.1:80', '--wsgi-file', 'a.py'],
    files: {
      'a.py': "import json\ndef application(_, start):\n  start('200 OK', [])\n  return [json.dumps([42]).encode()]\n",
    },
    ask: 'curl -fsS http://127.0.0.1/',
    stable: /\[42]/,
  },
  {
    from: 'clang-tidy',
    does: 'checks C that includes a built-in header',
    run: ['clang-tidy', '--checks=bugprone-*', 'a.c', '--'],
    files: { 'a.c': '#include <stddef.h>\nsize_t a(void) { return sizeof(sizeof(int)); }\n' },
  },
  { from: 'golang-go', does: 'formats Go', run: ['gofmt'], input: 'package a\nfunc  b( ) {  }\n' },
  {
    from: 'golang-go',
    does: 'compiles with its standard library',
    run: ['go', 'vet', 'a.go'],
    files: { 'a.go': 'package main\n\nimport "unicode/utf8"\n\nfunc main() { println(utf8.RuneLen(233)) }\n' },
  },
  {
    from: 'texlive-latex-base',
    does: 'turns text into DVI',
    run: ['dvispc', '-x', 'a.txt', 'a.dvi'],
    files: { 'a.txt': 'pre 2 25400000 473628672 1000 0 ""\n' },
    result: 'a.dvi',
  },
  { from: 'openssh-client', does: "reads Debian's settings", run: ['ssh', '-G', 'a.test'] },
  {
    from: 'prometheus curl',
    does: "answers a query, with Debian's settings",
    run: ['prometheus'],
    ask: "curl -fsS 'http://127.0.0.1:9090/api/v1/query?query=6*7'",
    stable: /"42"/,
  },
  {
    from: 'php-fpm',
    does: "checks Debian's settings",
    run: ['php-fpm8.4', '-t'],
    boot: 'mkdir -p /run/php',
  },
  {
    from: 'ruby',
    does: 'loads its library',
    run: ['ruby', '-ryaml', '-rjson', '-e', 'puts YAML.load("a: 1").to_json'],
  },
];
