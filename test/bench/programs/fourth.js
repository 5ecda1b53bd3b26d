// A fourth draw, chosen and given its work before any of these had been bundled. It gave the first-try score of
// docs/programs.md.
import { say } from './requests.js';

const PAGE = { 'a.txt': 'hello\n' };
const RACK = { 'config.ru': "run ->(_) { [200, {}, ['hello']] }\n" };
const dig = (words) => `dig @127.0.0.1 +short +time=1 +tries=1 ${words}`;

const SERVERS = [
  {
    from: 'nghttp2-proxy curl',
    does: 'answers for a back end that is down',
    run: ['nghttpx', '--conf', '/dev/null', '-f', '127.0.0.1,80;no-tls', '-b', 'localhost,1', '--user', 'nobody'],
    ask: 'curl -sS http://127.0.0.1/',
    stable: /<title>50\d/,
  },
  {
    from: 'subversion',
    does: 'serves a repository',
    run: ['svnserve', '-d', '--foreground', '-r', '/job/r'],
    prepare: 'svnadmin create r',
    ask: 'svn info svn://127.0.0.1/',
    stable: /Revision: 0/,
  },
  {
    from: 'thin curl',
    does: 'serves an application (Ruby script)',
    run: ['thin', 'start'],
    files: RACK,
    ask: 'curl -fsS http://127.0.0.1:3000/',
    stable: /hello/,
  },
  {
    from: 'python3-waitress curl',
    does: 'serves an application (Python script)',
    run: ['waitress-serve', 'wsgiref.simple_server:demo_app'],
    ask: 'curl -fsS http://127.0.0.1:8080/',
    stable: /Hello world/,
  },
  {
    from: 'knot-resolver bind9-dnsutils',
    does: 'answers a query, through Lua modules',
    run: ['kresd', '-n', '-a', '127.0.0.1', '-c', '/job/conf', '/job'],
    files: { conf: "modules = { 'hints' }\nhints['a.example.org'] = '192.0.2.1'\n" },
    ask: `${dig('a.example.org')} | grep 192`,
    stable: /192\.0\.2\.1/,
  },
  {
    from: 'yadifa bind9-dnsutils',
    does: "answers from a zone, with Debian's settings",
    run: ['yadifad', '--nodaemon', '-c', '/etc/yadifa/yadifad.conf'],
    boot: 'install -d -o yadifa /run/yadifa',
    ask: `${dig('localhost')} | grep 127`,
    stable: /127\.0\.0\.1/,
  },
  {
    from: 'pygopherd socat',
    does: "lists a menu, with Debian's settings (Python script)",
    run: ['pygopherd', '/etc/pygopherd/pygopherd.conf'],
    boot: 'install -d /run/pygopherd',
    ask: `${say(String.raw`\r\n`, 70)} | grep -i welcome`,
    stable: /welcome/i,
  },
  {
    from: 'victoria-metrics curl',
    does: 'answers a query',
    run: ['victoria-metrics'],
    ask: "curl -fsS 'http://127.0.0.1:8428/api/v1/query?query=6*7'",
    stable: /"42"/,
  },
  {
    from: 'stubby bind9-dnsutils',
    does: "answers with no upstream, with Debian's settings",
    run: ['stubby'],
    ask: 'dig @127.0.0.1 +time=2 +tries=1 a.test | grep status:',
    stable: /status: \w+/,
  },
  {
    from: 'weborf curl',
    does: 'serves a file with its type',
    run: ['weborf', '-b', '/job', '-m'],
    files: PAGE,
    ask: 'curl -fsSi http://127.0.0.1:8080/a.txt',
    stable: /Content-Type.*|hello/g,
  },
  {
    from: 'iperf3',
    does: 'takes a stream',
    run: ['iperf3', '-s'],
    ask: 'iperf3 -c 127.0.0.1 -n 1K',
    stable: /iperf Done/,
  },
  {
    from: 'openbsd-inetd socat',
    does: 'echoes, as another user',
    run: ['inetd', '-d', '/job/conf'],
    files: { conf: 'echo stream tcp nowait nobody internal\n' },
    ask: `${say(String.raw`hello\n`, 7)} | grep hello`,
    stable: /hello/,
  },
  {
    from: 'rpcbind',
    does: 'lists its programs',
    run: ['rpcbind', '-f'],
    boot: 'install -d -o _rpc /run/rpcbind',
    ask: 'rpcinfo -p 127.0.0.1',
    stable: /portmapper/,
  },
  {
    from: 'mailutils-pop3d socat',
    does: 'tells its abilities',
    run: ['pop3d', '--daemon', '--foreground'],
    ask: `${say(String.raw`CAPA\r\n`, 110)} | grep UIDL`,
    stable: /UIDL/,
  },
  {
    from: 'python3-aiosmtpd socat',
    does: 'greets a client (Python script)',
    run: ['aiosmtpd'],
    ask: `${say(String.raw`HELO a\r\n`, 8025)} | grep 250`,
    stable: /250/,
  },
  {
    from: 'zookeeper socat',
    does: "tells its state, with Debian's settings (shell script, Java)",
    run: ['/usr/share/zookeeper/bin/zkServer.sh', 'start-foreground'],
    ask: `${say('srvr', 2181)} | grep Mode`,
    stable: /Mode: \w+/,
  },
  {
    from: 'daphne curl',
    does: 'serves an application (Python script)',
    run: ['daphne', 'a:app'],
    files: {
      'a.py':
        "async def app(scope, receive, send):\n  await send({'type': 'http.response.start', 'status': 200})\n  await send({'type': 'http.response.body', 'body': b'hello'})\n",
    },
    ask: 'curl -fsS http://127.0.0.1:8000/',
    stable: /hello/,
  },
  {
    from: 'krb5-kdc',
    does: 'looks a client up, through its database module',
    run: ['krb5kdc', '-n'],
    env: { KRB5_CONFIG: '/job/conf', KRB5_KDC_PROFILE: '/job/conf' },
    files: {
      conf: '[libdefaults]\ndefault_realm = A\n[realms]\nA = {\nkdc = 127.0.0.1\ndatabase_name = /job/db\nkey_stash_file = /job/stash\n}\n',
    },
    prepare: 'export KRB5_CONFIG=/job/conf KRB5_KDC_PROFILE=/job/conf; kdb5_util create -s -P a',
    ask: 'KRB5_CONFIG=/job/conf kinit b 2>&1 | grep "not found in"',
    stable: /not found in Kerberos database/,
  },
  {
    from: 'rspamd curl',
    does: "scores a message, with Debian's settings",
    run: ['rspamd', '-f', '-u', '_rspamd', '-g', '_rspamd'],
    boot: 'install -d -o _rspamd /run/rspamd',
    ask: 'curl -fsS -m 8 http://127.0.0.1:11333/ping',
    stable: /pong/,
  },
  {
    from: 'monitorix curl',
    does: "serves its page, with Debian's settings (Perl script)",
    run: ['monitorix', '-n', '-c', '/etc/monitorix/monitorix.conf'],
    ask: 'curl -fsSL http://127.0.0.1:8080/monitorix/',
    stable: /<title>.*/,
  },
];

const C = { 'a.c': 'int twice(int a){return 2*a;}\nint main(void){return twice(0);}\n' };

const TOOLS = [
  { from: 'uncrustify', does: 'formats C', run: ['uncrustify', '-q', '-c', '-', '-f', 'a.c'], files: C },
  { from: 'cflow', does: 'draws a call graph', run: ['cflow', 'a.c'], files: C },
  { from: 'global', does: 'indexes C', run: ['gtags'], files: C, result: 'GTAGS', stable: /twice/ },
  { from: 'csvtool', does: 'picks a column', run: ['csvtool', 'col', '2', '-'], input: 'a,b\n' },
  { from: 'gcal', does: 'lists holidays', run: ['gcal', '-u', '-n', '-q', 'US_NY', '2030'] },
  {
    from: 'devscripts',
    does: 'finds nothing to blame (Perl script)',
    run: ['checkbashisms', 'a'],
    files: { a: '#!/bin/sh\necho a\n' },
  },
  {
    from: 'gnucobol',
    does: 'translates to C, by its settings',
    run: ['cobc', '-free', '-x', '-C', 'a.cob'],
    files: {
      'a.cob': 'IDENTIFICATION DIVISION.\nPROGRAM-ID. a.\nPROCEDURE DIVISION.\nDISPLAY "hello".\n',
    },
    result: 'a.c',
    stable: /"hello"/,
  },
  { from: 'isort', does: 'sorts imports (Python script)', run: ['isort', '-'], input: 'import sys, os\n' },
  {
    from: 'jekyll',
    does: 'builds a site (Ruby script)',
    run: ['jekyll', 'build', '-q'],
    files: { 'index.md': '---\n---\n# a\n' },
    result: '_site/index.html',
  },
  { from: 'node-less', does: 'compiles a style sheet (Node script)', run: ['lessc', '-'], input: 'a { b: (6 * 7) }' },
  {
    from: 'checkstyle',
    does: 'checks Java (shell script, Java)',
    run: ['checkstyle', '-c', '/google_checks.xml', 'A.java'],
    files: { 'A.java': 'class A {}\n' },
  },
  {
    from: 'lcov',
    does: 'writes a report (Perl script)',
    run: ['genhtml', '-q', 'a.info'],
    files: { ...C, 'a.info': 'SF:/job/a.c\nDA:1,1\nDA:2,1\nend_of_record\n' },
    result: 'index.html',
    stable: /100\.0/,
  },
  {
    from: 'yodl',
    does: 'converts by its macros (shell script)',
    run: ['yodl2txt', 'a.yo'],
    files: { 'a.yo': 'article(a)(b)(c)\nhello\n' },
    result: 'a.txt',
    stable: /hello/,
  },
  {
    from: 'acme',
    does: 'assembles for the 6502',
    run: ['acme', '-o', 'a', 'a.s'],
    files: { 'a.s': '*=0\nlda #1\n' },
    result: 'a',
  },
  { from: 'newlisp', does: 'loads a module', run: ['newlisp', '-e', '(module "stat.lsp") (stat:mean \'(1 2))'] },
  {
    from: 'gap-core',
    does: 'orders a group (shell script)',
    run: ['gap', '-q', '-b'],
    input: 'Size(SymmetricGroup(5));\n',
  },
  {
    from: 'atool zip',
    does: 'packs a file, through tar (Perl script)',
    run: ['apack', 'a.tar.gz', 'a.txt'],
    files: PAGE,
  },
  {
    from: 'duplicity',
    does: 'backs a folder up (Python script)',
    run: ['duplicity', 'backup', '--no-encryption', 'a', 'file://b'],
    prepare: 'mkdir a && echo x >a/c',
    stable: /Errors 0/,
  },
  {
    from: 'pdfgrep',
    does: 'searches a PDF',
    run: ['pdfgrep', 'hello', 'a.pdf'],
    prepare: "gs -q -sDEVICE=pdfwrite -o a.pdf -c '/Helvetica 9 selectfont 9 9 moveto (hello) show showpage'",
  },
  {
    from: 'sharutils',
    does: 'writes a shell archive',
    run: ['shar', '-q', 'a.txt'],
    files: PAGE,
    stable: /^hello|^Xhello|[0-9a-f]{32} {2}a.txt/gm,
  },
];

export const CASES = [...SERVERS, ...TOOLS];
