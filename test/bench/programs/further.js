// Forty more programs of Debian 13, half of them servers. `ask` is a shell line that a client from the source runs against
// a server, and `prepare` one that the source runs first in the working folder. `boot` is what the service manager would
// have done on the source. A bundle gets no such help.
import { say, ZONE } from './requests.js';

const SERVERS = [
  {
    from: 'memcached',
    does: 'stores a value, as its own user',
    run: ['memcached', '-u', 'memcache'],
    ask: say(String.raw`set a 0 0 2\r\nhi\r\nget a\r\n`, 11211),
    stable: /VALUE a 0 2\s+hi/,
  },
  {
    from: 'mosquitto mosquitto-clients',
    does: "keeps a message, with Debian's settings",
    run: ['mosquitto', '-c', '/etc/mosquitto/mosquitto.conf'],
    boot: 'install -d -o mosquitto /run/mosquitto',
    ask: 'mosquitto_pub -r -t a -m hello && mosquitto_sub -t a -C 1',
    stable: /hello/,
  },
  {
    from: 'bind9 bind9-dnsutils',
    does: "answers a query, with Debian's settings",
    run: ['named', '-g', '-u', 'bind'],
    boot: 'install -d -o bind /run/named',
    ask: 'dig @127.0.0.1 +short +time=1 +tries=1 version.bind txt ch',
    stable: /Debian/,
  },
  {
    from: 'knot bind9-dnsutils',
    does: 'serves a zone',
    run: ['knotd', '-c', '/job/conf'],
    files: {
      conf: 'server:\n  user: knot:knot\n  listen: 127.0.0.1@53\nzone:\n  - domain: a.test\n    file: /job/zone\n',
      zone: ZONE,
    },
    boot: 'install -d -o knot -g knot /run/knot',
    ask: 'dig @127.0.0.1 +short +time=1 +tries=1 n.a.test | grep 192',
    stable: /192\.0\.2\.1/,
  },
  {
    from: 'vsftpd curl',
    does: 'lists a folder for an anonymous user',
    run: ['vsftpd', '/etc/vsftpd.conf', '-oanonymous_enable=YES'],
    boot: 'mkdir -p /run/vsftpd/empty',
    ask: "curl -sS -w '%{response_code}' ftp://127.0.0.1/",
    stable: /226/,
  },
  {
    from: 'dovecot-imapd',
    does: "tells its abilities, with Debian's settings",
    run: ['dovecot', '-F'],
    ask: `${say(String.raw`a CAPABILITY\r\n`, 143)} | grep 'a OK'`,
    stable: /a OK/,
  },
  {
    from: 'slapd ldap-utils',
    does: 'answers a search, through a back-end module',
    run: ['slapd', '-d', '0', '-u', 'openldap', '-g', 'openldap', '-f', '/job/conf'],
    files: {
      conf: 'include /etc/ldap/schema/core.schema\nmoduleload back_mdb\ndatabase mdb\nsuffix dc=a\ndirectory /job\n',
    },
    ask: "ldapsearch -x -H ldap://127.0.0.1 -s base -b '' namingContexts",
    stable: /namingContexts: dc=a/,
  },
  {
    from: 'pgbouncer postgresql-client',
    does: 'answers on its console',
    run: ['pgbouncer', '-u', 'postgres', '/job/conf'],
    files: { conf: '[pgbouncer]\nlisten_addr = 127.0.0.1\nauth_type = any\nadmin_users = a\n' },
    ask: "psql -h 127.0.0.1 -p 6432 -U a pgbouncer -Atc 'show version'",
    stable: /PgBouncer [\d.]+/,
  },
  {
    from: 'caddy curl',
    does: "serves its welcome page, with Debian's settings",
    run: ['caddy', 'run', '--config', '/etc/caddy/Caddyfile'],
    ask: 'curl -fsS http://127.0.0.1/',
    stable: /<title>.*/,
  },
  {
    from: 'privoxy curl',
    does: "fills a template, with Debian's settings",
    run: ['privoxy', '--no-daemon', '--user', 'privoxy', '/etc/privoxy/config'],
    ask: 'curl -fsS -x 127.0.0.1:8118 http://p.p/',
    stable: /<title>.*/,
  },
  {
    from: 'dropbear-bin openssh-client',
    does: 'shows its host key',
    run: ['dropbear', '-F', '-E', '-r', '/job/key'],
    prepare: 'dropbearkey -t ed25519 -f key',
    ask: 'ssh-keyscan -t ed25519 127.0.0.1',
    stable: /ssh-ed25519/,
  },
  {
    from: 'chrony',
    does: "reports its state, with Debian's settings",
    run: ['chronyd', '-d', '-x'],
    ask: 'chronyc -h 127.0.0.1 tracking',
    stable: /Leap status.*/,
  },
  {
    from: 'snmpd snmp',
    does: 'answers a query, as its own user',
    run: ['snmpd', '-f', '-Le', '-u', 'Debian-snmp', '-g', 'Debian-snmp', '-C', '-c', '/job/conf'],
    files: { conf: 'rocommunity public\nsysLocation here\n' },
    ask: 'snmpget -v2c -r0 -c public 127.0.0.1 1.3.6.1.2.1.1.6.0',
    stable: /STRING: .*/,
  },
  {
    from: 'ngircd',
    does: "greets a client, with Debian's settings",
    run: ['ngircd', '-n'],
    boot: 'install -d -o irc /run/ircd /run/ngircd',
    ask: `(printf 'NICK a\\r\\nUSER a 0 * a\\r\\n'; sleep 4) | socat - TCP:127.0.0.1:6667 | grep ' 001 '`,
    stable: /001 a :Welcome/,
  },
  {
    from: 'prosody',
    does: 'opens an XMPP stream (Lua script)',
    run: ['prosody', '-F', '--config', '/job/a.cfg.lua'],
    files: {
      'a.cfg.lua':
        'run_as_root = true\nlog = "*console"\nmodules_enabled = {"saslauth"}\nc2s_require_encryption = false\nVirtualHost "localhost"\n',
    },
    ask: `${say('<stream:stream to="localhost" xmlns="jabber:client" xmlns:stream="http://etherx.jabber.org/streams" version="1.0">', 5222)} | grep SCRAM`,
    stable: /<mechanism>SCRAM-SHA-1</,
  },
  {
    from: 'etcd-server curl',
    does: 'stores a key',
    run: ['etcd'],
    ask: `curl -fsS http://127.0.0.1:2379/v3/kv/put -d '{"key":"YQ==","value":"Yg=="}'`,
    stable: /revision/,
  },
  {
    from: 'valkey-server valkey-tools',
    does: 'runs a script and saves',
    run: ['valkey-server', '--dir', '/var/lib/valkey', '--logfile', '/var/log/valkey/a.log'],
    ask: "valkey-cli -e eval 'return 6 * 7' 0 && valkey-cli -e save",
    stable: /42\s+OK/,
  },
  {
    from: 'icecast2 curl',
    does: 'renders its status page, as its own user',
    run: ['icecast2', '-c', '/job/conf'],
    files: {
      conf: `<icecast><listen-socket><port>8000</port></listen-socket>
<paths><logdir>/var/log/icecast2</logdir><webroot>/usr/share/icecast2/web</webroot><adminroot>/usr/share/icecast2/admin</adminroot></paths>
<security><changeowner><user>icecast2</user><group>icecast</group></changeowner></security></icecast>`,
    },
    ask: 'curl -fsS http://127.0.0.1:8000/status.xsl',
    stable: /<title>.*/,
  },
  {
    from: 'prometheus-node-exporter curl',
    does: 'reports metrics',
    run: ['prometheus-node-exporter', '--collector.disable-defaults', '--collector.os', '--collector.textfile'],
    ask: 'curl -fsS http://127.0.0.1:9100/metrics',
    stable: /^node_(os_info.*|textfile_scrape_error.*)/gm,
  },
  {
    from: 'freeradius freeradius-utils',
    does: 'accepts a user, through modules',
    run: ['freeradius', '-f', '-l', 'stdout', '-d', '/job'],
    files: {
      'radiusd.conf': `libdir = /usr/lib/freeradius\nlogdir = /var/log/freeradius\nrun_dir = /var/run/freeradius
security {\nuser = freerad\ngroup = freerad\n}\nclient a {\nipaddr = 127.0.0.1\nsecret = s\n}\nmodules {\npap {\n}\n}
server default {\nlisten {\ntype = auth\nipaddr = 127.0.0.1\nport = 1812\n}
authorize {\nupdate control {\nCleartext-Password := "p"\n}\npap\n}\nauthenticate {\npap\n}\n}\n`,
    },
    prepare: 'chmod 755 /job',
    boot: 'install -d -o freerad /run/freeradius',
    ask: "echo 'User-Name=a,User-Password=p' | radclient -r 1 -t 1 127.0.0.1 auth s",
    stable: /Received Access-Accept/,
  },
];

const TOOLS = [
  {
    from: 'texlive-latex-base',
    does: 'typesets a page',
    run: ['pdflatex', '-interaction=nonstopmode', 'a.tex'],
    files: { 'a.tex': String.raw`\documentclass{article}\begin{document}Hello $x^2$\end{document}` },
    stable: /Output written on a.pdf \(1 page/,
  },
  {
    from: 'tcc',
    does: 'compiles with a built-in header',
    run: ['tcc', '-c', 'a.c'],
    files: { 'a.c': '#include <stddef.h>\nsize_t a;\n' },
    result: 'a.o',
  },
  { from: 'chezscheme', does: 'loads its boot files', run: ['chezscheme', '-q'], input: '(display (expt 2 100))' },
  {
    from: 'mandoc',
    does: 'formats a page',
    run: ['mandoc', '-Thtml'],
    input: '.TH A 1 2020-01-01\n.SH NAME\na \\- b\n',
  },
  {
    from: 'pylint',
    does: 'lints a module (Python script)',
    run: ['pylint', '--exit-zero', 'a.py'],
    files: { 'a.py': 'import os\nos.nothing()\n' },
  },
  { from: 'perltidy', does: 'formats Perl (Perl script)', run: ['perltidy', '-st'], input: 'if($a){print 1}' },
  {
    from: 'texlive-latex-base',
    does: 'formats references in a standard style',
    run: ['bibtex', 'a'],
    files: {
      'a.aux': '\\citation{k}\n\\bibstyle{plain}\n\\bibdata{a}\n',
      'a.bib': '@book{k, author="A B", title="C", publisher="D", year=2020}\n',
    },
    result: 'a.bbl',
  },
  {
    from: 'ledger',
    does: 'balances accounts',
    run: ['ledger', '-f', '-', 'balance'],
    input: '2020/01/01 a\n  b  $1\n  c\n',
  },
  { from: 'qalc', does: 'converts units by its definitions', run: ['qalc', '-t', '3 furlong to m'] },
  {
    from: 'abcm2ps',
    does: 'engraves a tune with a format file',
    run: ['abcm2ps', '-F', 'landscape', '-O', '-', 'a.abc'],
    files: { 'a.abc': 'X:1\nT:a\nK:C\nCDEF|\n' },
    stable: /^%%(Orientation|Pages).*/gm,
  },
  {
    from: 'restic',
    does: 'creates a repository',
    run: ['restic', '-r', 'r', 'init'],
    env: { RESTIC_PASSWORD: 'a' },
    stable: /created restic repository/,
  },
  { from: 'fossil', does: 'creates a repository', run: ['fossil', 'init', '-A', 'a', 'r'], stable: /admin-user: a/ },
  {
    from: 'hugo',
    does: 'builds a site',
    run: ['hugo', '--quiet'],
    files: { 'hugo.toml': 'title = "a"\n' },
    result: 'public/index.xml',
  },
  {
    from: 'mscgen',
    does: 'draws a chart with text',
    run: ['mscgen', '-T', 'png', '-o', 'a.png'],
    input: 'msc { a, b; a -> b [label="hello"]; }',
    result: 'a.png',
  },
  {
    from: 'shellcheck',
    does: 'checks a script',
    run: ['shellcheck', '-s', 'sh', '-f', 'json', '-'],
    input: 'echo "$1"\n',
  },
  {
    from: 'xmlstarlet',
    does: 'selects from XML',
    run: ['xmlstarlet', 'sel', '-t', '-v', 'count(//b)'],
    input: '<a><b/><b/></a>',
  },
  {
    from: 'ronn',
    does: 'writes a manual page (Ruby script)',
    run: ['ronn', '--roff', '--pipe', '--date=2020-01-01'],
    input: 'a(1) -- b\n====\n\n## USE\n\n`c`\n',
  },
  {
    from: 'uglifyjs',
    does: 'shrinks JavaScript (Node script)',
    run: ['uglifyjs', '-c', '-m'],
    input: 'function a(long) { return long + 1 + 2 }',
  },
  {
    from: 'phpunit',
    does: 'runs a test (PHP script)',
    run: ['phpunit', 'ATest.php'],
    files: {
      'ATest.php': String.raw`<?php class ATest extends PHPUnit\Framework\TestCase { function testA() { $this->assertSame(2, 1 + 1); } }`,
    },
    stable: /OK \(.*/,
  },
  {
    from: 'a2ps',
    does: 'prints C to PostScript',
    run: ['a2ps', '-o', '-', 'a.c'],
    files: { 'a.c': 'int a;\n' },
    stable: /^\(int\).*/gm,
  },
];

export const CASES = [...SERVERS, ...TOOLS];
