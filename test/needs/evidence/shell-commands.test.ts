import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeOf, commandsIn, readShell } from '../../../src/needs/evidence/shell-commands.js';

test.each([
  ['a | b && c || d; e & f', 'a b c d e f'],
  ['if a; then b x; else c; fi; while d; do e; done', 'a b c d e'],
  ['X=1 Y="two words" a; exec b; command -v c; env -i Z=1 d', 'a b env d'],
  ['x=$(a $(b)) y="`c` $(d "e")"', 'a b c d'],
  ['# a\necho "b; c" \'d; e\' f\\; g # h', ''],
  ['cat <<EOF\nrm this\nEOF\nsort <<-"END"\n\tls\n\tEND\nuniq', 'cat sort uniq'],
  ['case $1 in sort|test) a ;; (uniq) b ;; *) c; esac; d', 'a b c d'],
  ['x=$(case y in z) a ;; esac); b', 'a b'],
  ['f() { a; }\nfunction g { b; }\nf; g', 'a b'],
  ['find . ! -user app -exec chown app {} +; set -- a "$@"', 'find chown a'],
  [
    'exec /sbin/gosu app a; timeout -v 5 b; setpriv --reuid app -- c; tini -- d',
    '/sbin/gosu a timeout b setpriv c tini d',
  ],
  ['v=14\nhome=/opt/a\nnext="conv$v"\n"$next"; ${home}/bin/b; c$v', 'conv14 /opt/a/bin/b c14'],
  ['for x in sort uniq; do a; done', 'a'],
  ['a >out 2>&1 <in; x=$((y + 1)); /usr/bin/b \\\n c', 'a /usr/bin/b'],
  ['tool=grep\n"$tool" x; ${SED:-sed} y; eval "$tool$args"; "$dir"/z', 'grep sed'],
  ['at=\ntool=erl\nset -- "$at$tool" x; ${at}make; exec "$@"', 'erl make'],
  ['. ./a; source b; c', 'c'],
  ['typeset x; if [ -n "$KSH_VERSION" ]; then print -r -- "$x"; else a; fi', 'a'],
  ['xargs -n 1 -I {} a; nice -n 5 b; timeout -s KILL 5 c; env -u X Y=1 d', 'xargs a nice b timeout c env d'],
  ['sudo -u app stdbuf -o L a; flock -w 3 /lock b; xargs kill', 'sudo stdbuf a flock b xargs kill'],
  ['sh -ec "a | b"; bash -o pipefail -c \'c\'; su app -c "d"; eval "e | f"', 'sh a b bash c su d e f'],
  ['trap "a; b" EXIT; trap - INT; trap c 0', 'a b c'],
  ["cat <<EOF\nit's $(a) `b` \\$(no)\nEOF\ncat <<'X-Y'\n$(no)\nX-Y\nsh <<EOF\nc\nEOF", 'cat a b sh c'],
  ['<in a; >"$log" b; 2>/dev/null c; d <(e) <<<"no"; f &>out', 'a b c d e f'],
  ['command -v a || type b || hash c; which d; command e', 'which e'],
  ['P=$(command -v a); Q=`which b`; R=$(command -v no); "$P"; $Q', 'which a b'],
  ['run="nice -n 1 a"; $run; list=(no never); line=(b -x); "${line[@]}"', 'nice a b'],
  ['as=; $as a; : "${T:=b}"; $T; export U=c; $U', 'a b c'],
  ['[[ $x =~ ^(no|never)$ && y < z ]] && a; (( no > 1 )) || b', 'a b'],
])('%j runs %j', (script, commands) => {
  expect(commandsIn(script).join(' ')).toBe(commands);
});

test.each([
  ['exec $0.bin "$@"', '/app/bin/run.bin'],
  ['exec "${0}-real"', '/app/bin/run-real'],
  ['"$(dirname "$0")/x"', '/app/bin/x'],
  ['`dirname $0`/x', '/app/bin/x'],
  ['"${0%/*}"/x', '/app/bin/x'],
  ['cd "$(dirname "$0")" && exec ./x', '/app/bin/x'],
  ['here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd); "$here/../lib/x"', '/app/bin/../lib/x'],
  ['top=$(dirname "$0")/..; "${top}/lib/x"', '/app/bin/../lib/x'],
  ['readonly real="$(dirname "$0")/x"; exec "$real"', '/app/bin/x'],
])('from /app/bin/run, %j may run %s', (script, path) => {
  expect(commandsIn(script, ['/app/bin/run'])).toContain(path);
});

test('a script that never asks where it is finds nothing from there', () => {
  expect(commandsIn('./x; "$dir/y"', ['/app/bin/run'])).toEqual([]);
});

test('the files that a script reads with a dot are told from its commands', () => {
  const script = 'lib=/opt/b.sh\n. /opt/a.sh x; source "$lib"; find . /opt/c.sh; . "${0%/*}/d.sh"';
  expect(readShell(script, { paths: ['/app/run'] }).sourced).toEqual([
    '/opt/a.sh',
    '/opt/b.sh',
    '/app/d.sh',
    '/app/../d.sh',
  ]);
});

test.each([
  ['a\nexit 0\nb\n', 'a'],
  ['a\nexec b "$0"\nc\n', 'a b'],
  ['a\nb\0c\nd\n', 'a'],
  ['if a; then\nexit\nfi\nf() {\nexit\n}\n(\nexit\n)\nb ||\nexit\ncase x in y)\nexit\n;; esac\nexec >log\nc', 'a b c'],
])('the code of %j runs %j', (script, commands) => {
  expect(commandsIn(codeOf(script)).join(' ')).toBe(commands);
});

test('variables of the image, its working folder and cd fill in words', () => {
  const script = 'PATH=$TOP/sbin:$PATH; $TOP/bin/a "$TOP/x" -v <in.txt >>/var/log/a; cd /srv; ./b';
  const facts = readShell(script, {
    variables: new Map(Object.entries({ TOP: '/opt', PATH: '/bin' })),
    workdir: '/app',
  });
  expect(facts).toMatchObject({
    runs: [['/opt/bin/a', '/opt/x', '-v'], ['/app/b'], ['/srv/b']],
    inputs: ['/app/in.txt', '/srv/in.txt'],
    outputs: ['/var/log/a'],
    searchPath: expect.arrayContaining(['/opt/sbin', '/bin']),
  });
});

test('any text gives a list of plain words', () => {
  const piece = fc.constantFrom(
    '$(',
    ')',
    '(',
    '`',
    '"',
    "'",
    '<<E',
    'E',
    '\n',
    ' ',
    ';;',
    'case',
    'in',
    'esac',
    'a',
    '\\',
    '$a',
    '\f',
    '<',
    '#',
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(piece, fc.string()), { size: 'large' }), (pieces) => {
      for (const word of commandsIn(pieces.join(''))) expect(word).toMatch(/^\S+$/);
    }),
  );
  expect(commandsIn('$('.repeat(50_000))).toEqual([]);
});
