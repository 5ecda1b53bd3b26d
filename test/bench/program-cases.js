// Debian programs, each with some real work to do. `run` starts with the program that is bundled. `files` are put in the
// working folder, and `stable` picks the part of the output that does not change from one run to the next.

const POSTSCRIPT = '%!PS\n/Times-Roman findfont 24 scalefont setfont 72 700 moveto (Hello bundle) show showpage\n';
const PDF = `%PDF-1.1
1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj
2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj
3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 100]/Contents 4 0 R
/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/DejaVuSans>>>>>>>>endobj
4 0 obj<</Length 43>>stream
BT /F 24 Tf 20 40 Td (Hello bundle) Tj ET
endstream
endobj
trailer
<</Root 1 0 R/Size 5>>
`;
const C = 'int main(void) { return 0; } /* done */\n';
const HTML = '<title>t</title><h1>Head</h1><ul><li>one<li>two &eacute;</ul>';
const STYLE = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="/"><n><xsl:value-of select="count(//b)"/></n></xsl:template></xsl:stylesheet>`;
const blankPage = `P1 64 64 ${'0 '.repeat(64 * 64)}`;

export const CASES = [
  {
    from: 'aspell aspell-en',
    does: 'checks spelling',
    run: ['aspell', '-l', 'en', 'list'],
    input: 'a tset of words\n',
  },
  { from: 'bc', does: 'computes pi', run: ['bc', '-l'], input: 'scale=40; 4*a(1)\n' },
  {
    from: 'bison',
    does: 'generates a parser, through m4',
    run: ['bison', '-o', 'p.c', 'g.y'],
    files: { 'g.y': '%%\ns: "a" | s "a";\n' },
    result: 'p.c',
  },
  {
    from: 'libarchive-tools',
    does: 'writes a zip file',
    run: ['bsdtar', '--format', 'zip', '-cvf', 'a.zip', 'a'],
    files: { a: 'x' },
  },
  {
    from: 'cmake',
    does: 'runs a script that includes a module',
    run: ['cmake', '-P', 's.cmake'],
    files: { 's.cmake': 'include(CMakePrintHelpers)\nset(A 1)\ncmake_print_variables(A)\n' },
  },
  {
    from: 'imagemagick',
    does: 'draws text into a PNG',
    run: [
      '/usr/bin/convert',
      '-size',
      '90x30',
      'xc:white',
      '-font',
      'DejaVu-Sans',
      '-annotate',
      '+5+20',
      'hello',
      '-strip',
      'png:-',
    ],
  },
  { from: 'cowsay', does: 'draws a cow (Perl script)', run: ['/usr/games/cowsay', '-f', 'tux', 'hello'] },
  {
    from: 'graphviz',
    does: 'renders a PNG with text',
    run: ['dot', '-Tpng'],
    input: 'digraph { node [fontname="DejaVu Sans"]; hello -> world }',
  },
  { from: 'grep', does: 'searches (shell script)', run: ['egrep', 'a+b'], input: 'aab\nc\n' },
  { from: 'espeak-ng', does: 'turns text into phonemes', run: ['espeak-ng', '-q', '-x', 'hello world'] },
  {
    from: 'libimage-exiftool-perl',
    does: 'reads metadata (Perl script)',
    run: ['exiftool', '-FileType', '-PageCount', '-ImageWidth', 'a.pbm'],
    files: { 'a.pbm': blankPage },
  },
  { from: 'figlet', does: 'draws a banner', run: ['figlet', '-f', 'slant', 'hello'] },
  {
    from: 'fish',
    does: 'calls autoloaded functions',
    run: ['fish', '-c', 'contains_seq a b -- a b c 2>/dev/null; isatty stdin; or math 6 x 7'],
  },
  {
    from: 'fortune-mod fortunes-min',
    does: 'picks a saying',
    run: ['/usr/games/fortune', 'literature'],
    stable: /^(?=\s*\S)/g,
  },
  {
    from: 'gawk',
    does: 'loads an extension and a library',
    run: ['gawk', '-l', 'ordchr', '-i', 'join', 'BEGIN { split("a b", x); print ord("A"), join(x, 1, 2, "-") }'],
  },
  {
    from: 'gdb',
    does: 'runs embedded Python',
    run: ['gdb', '-batch', '-ex', 'python import json; print(json.dumps([gdb.parse_and_eval("6*7") == 42]))'],
  },
  {
    from: 'git',
    does: 'makes a repository from its templates',
    run: ['git', 'init', '-b', 'main', 'repo'],
    result: 'repo/info/exclude',
  },
  {
    from: 'gnuplot-nox',
    does: 'plots to PostScript',
    run: ['gnuplot', '-e', 'set term postscript; plot sin(x)'],
    stable: /^\d+ \d+ [VM]$/gm,
  },
  {
    from: 'gnupg',
    does: 'makes a key, through gpg-agent',
    run: ['gpg', '--batch', '--passphrase', '', '--status-fd', '1', '--quick-gen-key', 'a@example.org', 'ed25519'],
    stable: /KEY_CREATED P/g,
  },
  {
    from: 'groff-base',
    does: 'formats a manual page',
    run: ['groff', '-t', '-man', '-Tascii'],
    input: '.TH A 1\n.SH NAME\na \\- b\n',
  },
  {
    from: 'ghostscript',
    does: 'renders text',
    run: ['gs', '-q', '-sDEVICE=pbmraw', '-r30', '-o', '-', '-'],
    input: POSTSCRIPT,
  },
  {
    from: 'guile-3.0',
    does: 'imports modules',
    run: ['guile', '-c', '(use-modules (ice-9 format) (srfi srfi-1)) (format #t "~r" (fold + 0 (iota 9)))'],
  },
  { from: 'highlight', does: 'colours C', run: ['highlight', '-S', 'c', '-O', 'html'], input: C },
  {
    from: 'hunspell hunspell-en-us',
    does: 'checks spelling',
    run: ['hunspell', '-d', 'en_US', '-l'],
    input: 'a tset of words\n',
  },
  { from: 'less', does: 'copies a file', run: ['less', 'a'], files: { a: 'text\n' } },
  {
    from: 'lighttpd',
    does: 'loads a module and its settings',
    run: ['lighttpd', '-tt', '-f', 'c'],
    files: { c: 'server.document-root = "/tmp"\nserver.modules = ("mod_accesslog", "mod_dirlisting")\n' },
  },
  { from: 'lua5.4', does: 'runs a script', run: ['lua5.4', '-e', 'print(("%5.2f"):format(math.pi))'] },
  { from: 'lynx', does: 'renders HTML', run: ['lynx', '-dump', '-stdin'], input: HTML },
  { from: 'm4', does: 'expands macros', run: ['m4'], input: "define(`a', `eval($1*2)')a(21)\n" },
  { from: 'make', does: 'runs a recipe', run: ['make'], files: { Makefile: 'all:\n\t@echo one && echo two\n' } },
  {
    from: 'nginx-light',
    does: "checks Debian's settings",
    run: ['nginx', '-T', '-g', 'error_log stderr;'],
    private: ['/run', '/var/log/nginx', '/var/lib/nginx'],
  },
  {
    from: 'p7zip-full',
    does: 'packs a file (shell wrapper, plug-in)',
    run: ['7z', 'a', 'a.7z', 'a'],
    files: { a: 'x' },
    stable: /Everything is Ok/g,
  },
  {
    from: 'poppler-utils',
    does: 'renders a PDF with a system font',
    run: ['pdftoppm', '-r', '40', '-gray', 'a.pdf'],
    files: { 'a.pdf': PDF },
  },
  {
    from: 'postgresql',
    does: 'creates a cluster',
    run: ['/usr/lib/postgresql/15/bin/initdb', '--no-sync', '-U', 'a', '-D', 'db'],
    uid: 65534,
    stable: /Success|time zone \.\.\./g,
  },
  { from: 'postgresql-client', does: 'starts through its Perl wrapper', run: ['psql', '--version'] },
  {
    from: 'python3-pygments',
    does: 'colours C (Python script)',
    run: ['/usr/bin/pygmentize', '-l', 'c', '-f', 'html'],
    input: C,
  },
  { from: 'recode', does: 'converts to HTML entities', run: ['recode', 'utf8..html'], input: 'café' },
  { from: 'rsync', does: 'copies a tree', run: ['rsync', '-a', 'a', 'b'], files: { a: 'x' }, result: 'b' },
  { from: 'socat', does: 'relays a stream', run: ['socat', '-u', '-', 'CREATE:out'], input: 'x', result: 'out' },
  { from: 'source-highlight', does: 'colours C', run: ['source-highlight', '-s', 'c', '-f', 'html'], input: C },
  {
    from: 'sox libsox-fmt-base',
    does: 'writes FLAC through a plug-in',
    run: ['sox', '-R', '-n', '-t', 'flac', '-', 'synth', '0.1', 'sine', '440'],
  },
  {
    from: 'openssh-client',
    does: 'makes a key',
    run: ['ssh-keygen', '-t', 'ed25519', '-N', '', '-f', 'k'],
    stable: /saved in .*| root@/g,
  },
  {
    from: 'swi-prolog-core',
    does: 'loads a library',
    run: ['swipl', '-g', 'use_module(library(clpfd)), #=(X, 6*7), print(X), nl', '-t', 'halt'],
  },
  { from: 'tar', does: 'writes a .tar.gz', run: ['tar', '--mtime=@0', '-czf', '-', 'a'], files: { a: 'x' } },
  {
    from: 'tcl',
    does: 'formats a date through its library',
    run: ['tclsh'],
    input: 'package require msgcat; puts [clock format 0 -gmt 1]\n',
  },
  {
    from: 'tesseract-ocr',
    does: 'loads its English model',
    run: ['tesseract', 'a.pbm', '-', '--psm', '7'],
    files: { 'a.pbm': blankPage },
  },
  {
    from: 'tidy',
    does: 'mends HTML',
    run: ['tidy', '-q', '-indent'],
    input: '<!DOCTYPE html><html><head><title>t</title></head><body><p>one<p>two</body></html>',
  },
  {
    from: 'tmux',
    does: 'starts a server',
    run: ['tmux', 'start-server', ';', 'display', '-p', '#{e|*:6,7}'],
    env: { LANG: 'C.UTF-8' },
  },
  { from: 'units', does: 'converts units', run: ['units', '-t', '3 furlongs', 'm'] },
  {
    from: 'vim',
    does: 'indents by file type',
    run: ['vim', '-es', '-u', 'DEFAULTS', '+normal gg=G', '+wq', 'a.py'],
    files: { 'a.py': 'if a:\nb\n' },
    result: 'a.py',
  },
  { from: 'w3m', does: 'renders HTML', run: ['w3m', '-dump', '-T', 'text/html'], input: HTML },
  {
    from: 'libxml2-utils',
    does: 'evaluates XPath',
    run: ['xmllint', '--xpath', 'count(//b)', '-'],
    input: '<a><b/><b/></a>',
  },
  {
    from: 'xsltproc',
    does: 'applies a style sheet',
    run: ['xsltproc', 's.xsl', '-'],
    files: { 's.xsl': STYLE },
    input: '<a><b/><b/></a>',
  },
  {
    from: 'yamllint',
    does: 'lints YAML (Python script)',
    run: ['/usr/bin/yamllint', '-f', 'parsable', '-'],
    input: 'a: 1\n',
  },
  { from: 'gzip', does: 'searches (shell script)', run: ['zgrep', '-c', 'a', 'a'], files: { a: 'a\nb\n' } },
  {
    from: 'zsh',
    does: 'loads modules and functions',
    run: ['zsh', '-c', 'zmodload zsh/mathfunc; autoload -U is-at-least; is-at-least 5 && echo $((sqrt(49)))'],
  },
  { from: 'r-base-core', does: 'fits a model', run: ['Rscript', '-e', 'coef(lm(dist ~ speed, cars))'] },
  {
    from: 'erlang-base',
    does: 'evaluates an expression',
    run: ['erl', '-noshell', '-eval', 'io:format("~p~n", [lists:sum([40, 2])]), halt().'],
  },
  {
    from: 'pandoc',
    does: 'fills its HTML template',
    run: ['pandoc', '-s', '-M', 'title=t'],
    input: '# Head\n*text*\n',
  },
  {
    from: 'haproxy',
    does: "checks Debian's settings",
    run: ['haproxy', '-c', '-f', '/etc/haproxy/haproxy.cfg', '-f', 'c'],
    files: { c: 'frontend a\n  bind 127.0.0.1:80\n' },
  },
  {
    from: 'apache2',
    does: 'loads modules',
    run: ['apache2', '-t', '-d', '/job', '-f', 'c'],
    files: {
      c: 'LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so\nLoadModule ssl_module /usr/lib/apache2/modules/mod_ssl.so\nServerName a\nErrorLog /dev/null\n',
    },
  },
  {
    from: 'nasm',
    does: 'assembles',
    run: ['nasm', '-o', 'a', 'a.s'],
    files: { 'a.s': '%use altreg\nbits 64\nmov r0, 1\n' },
    result: 'a',
  },
  {
    from: 'flex',
    does: 'generates a scanner, through m4',
    run: ['flex', '-t', 'a.l'],
    files: { 'a.l': '%%\na+ ECHO;\n' },
  },
  {
    from: 'rrdtool',
    does: 'draws a graph with text',
    run: ['rrdtool', 'graph', '-', '-s', '1000000000', '-e', '1000003600', '-t', 'hello', 'HRULE:1#ff0000'],
  },
  {
    from: 'proj-bin',
    does: 'transforms coordinates by EPSG code',
    run: ['cs2cs', 'EPSG:4326', 'EPSG:32633'],
    input: '52 13\n',
  },
  {
    from: 'libvips-tools',
    does: 'converts an image',
    run: ['vips', 'copy', 'a.pbm', 'a.png'],
    files: { 'a.pbm': blankPage },
    result: 'a.png',
  },
  {
    from: 'texinfo',
    does: 'formats a manual (Perl script)',
    run: ['makeinfo', '--plaintext', 'a.texi'],
    files: { 'a.texi': '@node Top\n@top Head\nSome @emph{text}.\n@bye\n' },
  },
  {
    from: 'emacs-nox',
    does: 'loads a Lisp library',
    run: ['emacs', '--batch', '--eval', '(progn (require \'calc) (princ (calc-eval "6*7")))'],
  },
  {
    from: 'neovim',
    does: 'runs Lua from its runtime',
    run: ['nvim', '--headless', '-n', '-i', 'NONE', '+lua io.write(vim.inspect(vim.filetype and 42))', '+q'],
  },
  {
    from: 'httpie',
    does: 'builds a request (Python script)',
    run: ['/usr/bin/http', '--offline', '--ignore-stdin', 'example.org', 'a=1'],
  },
  {
    from: 'sbcl',
    does: 'loads a contributed module',
    run: [
      'sbcl',
      '--noinform',
      '--non-interactive',
      '--eval',
      '(require :sb-md5)',
      '--eval',
      '(print (sb-md5:md5sum-string "a"))',
    ],
  },
  { from: 'gforth', does: 'loads a library', run: ['gforth', '-e', 'require random.fs 6 7 * . bye'] },
  {
    from: 'nmap',
    does: 'reads its script database',
    run: ['nmap', '--script-help', 'banner'],
    stable: /^Categories.*/gm,
  },
  {
    from: 'man-db',
    does: 'formats a page',
    run: ['man', '-l', 'a.1'],
    files: { 'a.1': '.TH A 1\n.SH NAME\na \\- b\n' },
  },
  {
    from: 'gettext',
    does: 'extracts messages',
    run: ['xgettext', '--omit-header', '-o', '-', 'a.c'],
    files: { 'a.c': 'f() { gettext("hello"); }\n' },
  },
  {
    from: 'enscript',
    does: 'colours C into PostScript',
    run: ['enscript', '-Ec', '-B', '-o', '-', 'a.c'],
    files: { 'a.c': C },
    stable: /^\(.*\) s$/gm,
  },
  {
    from: 'librsvg2-bin',
    does: 'renders SVG text',
    run: ['rsvg-convert'],
    input:
      '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><text y="20" font-family="DejaVu Sans">hello</text></svg>',
  },
  {
    from: 'asciidoctor',
    does: 'writes HTML (Ruby script)',
    run: ['asciidoctor', '-a', 'nofooter', '-'],
    input: '= Head\n\n*text*\n',
  },
  {
    from: 'composer',
    does: 'validates a manifest (PHP script)',
    run: ['composer', 'validate', '--no-check-publish'],
    files: { 'composer.json': '{"license": "MIT"}' },
  },
  {
    from: 'autoconf',
    does: 'generates configure (Perl, m4)',
    run: ['autoconf'],
    files: { 'configure.ac': 'AC_INIT([a], [1])\nAC_OUTPUT\n' },
    result: 'configure',
  },
  { from: 'mecab mecab-ipadic-utf8', does: 'splits Japanese', run: ['mecab', '-Owakati'], input: '今日は晴れです\n' },
  {
    from: 'pdftk-java',
    does: 'reads a PDF (Java, shell wrapper)',
    run: ['pdftk', 'a.pdf', 'dump_data'],
    files: { 'a.pdf': PDF },
  },
  {
    from: 'luarocks',
    does: 'checks a rockspec (Lua script)',
    run: ['luarocks', 'lint', 'a-1-1.rockspec'],
    files: {
      'a-1-1.rockspec': 'package="a" version="1-1" source={url="a"} description={license="MIT"} build={type="none"}',
    },
  },
  { from: 'expect', does: 'uses the Tcl library', run: ['expect', '-c', 'puts [clock format 0 -gmt 1]'] },
  {
    from: 'bats',
    does: 'runs a test (shell scripts)',
    run: ['bats', '--tap', 'a.bats'],
    files: { 'a.bats': '@test "sum" {\n[ $((1 + 1)) = 2 ]\n}\n' },
  },
  { from: 'gcc', does: 'compiles to an object file', run: ['gcc', '-c', 'a.c'], files: { 'a.c': C }, result: 'a.o' },
  { from: 'ghostscript', does: 'writes a PDF (shell wrappers)', run: ['ps2pdf', '-', '-'], input: POSTSCRIPT, stable: /BaseFont\/[\w+-]+/g },
  { from: 'perl', does: 'formats POD (Perl script)', run: ['pod2text'], input: '=head1 NAME\n\na - B<b>\n' },
  { from: 'rpm', does: 'expands its macros', run: ['rpm', '--eval', '%{_libdir} %{lua: print(6 * 7)}'] },
  { from: 'skopeo', does: 'copies an image under its policy', run: ['skopeo', 'copy', '-q', 'tarball:a.tar', 'dir:out'], files: { 'a.tar': '\0'.repeat(1024) }, result: 'out/version' },
  { from: 'rake', does: 'runs a task (Ruby script)', run: ['rake'], files: { Rakefile: 'task(:default) { puts 42 }\n' } },
  { from: 'default-jre-headless', does: 'lists its authorities', run: ['keytool', '-list', '-cacerts', '-storepass', 'changeit'] },
  { from: 'gettext', does: 'recodes a catalogue', run: ['msgconv', '-t', 'ISO-8859-1'], input: 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n\nmsgid "a"\nmsgstr "é"\n' },
  { from: 'iproute2', does: 'names address scopes', run: ['ip', 'address'] },
  { from: 'procps', does: 'lists processes by user', run: ['ps', '-o', 'user,comm', '-C', 'ps'] },
  { from: 'binutils', does: 'disassembles', run: ['objdump', '-D', '-b', 'binary', '-m', 'i386', 'a'], files: { a: 'PX' } },
  { from: 'lsb-release', does: 'names the distribution (shell script)', run: ['lsb_release', '-ds'] },
  { from: 'imagemagick', does: 'looks up a colour name', run: ['identify', '-format', '%[pixel:p{0,0}]', 'xc:papayawhip'] },
  { from: 'ffmpeg', does: 'draws text on a frame', run: ['ffmpeg', '-v', 'error', '-f', 'lavfi', '-i', 'color=s=64x32,drawtext=text=hi:font=DejaVu Sans:fontcolor=white', '-frames', '1', '-f', 'md5', '-'] },
  { from: 'diffutils', does: 'merges, through diff', run: ['diff3', '-m', 'a', 'b', 'b'], files: { a: '1\n2\n', b: '1\n' } },
  { from: 'dpkg-dev', does: 'names an architecture (Perl script)', run: ['dpkg-architecture', '-L'] },
  { from: 'xz-utils', does: 'compares files (shell script)', run: ['xzdiff', 'a', 'b'], files: { a: '1\n', b: '1\n' } },
  { from: 'ninja-build', does: 'lists targets', run: ['ninja', '-t', 'targets'], files: { 'build.ninja': 'build a: phony\n' } },
  { from: 'python3-pip', does: 'hashes a file (Python script)', run: ['/usr/bin/pip3', 'hash', 'a'], files: { a: 'x' } },
];
