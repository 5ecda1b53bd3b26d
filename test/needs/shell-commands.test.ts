import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandsIn, sourcedIn } from '../../src/needs/evidence/shell-commands.js';

test.each([
  ['a | b && c || d; e & f', 'a b c d e f'],
  ['if a; then b x; else c; fi; while d; do e; done', 'a b c d e'],
  ['X=1 Y="two words" a; exec b; command -v c; env -i Z=1 d', 'a b c env d'],
  ['x=$(a $(b)) y="`c` $(d "e")"', 'a b c d'],
  ['# a\necho "b; c" \'d; e\' f\\; g # h', ''],
  ['cat <<EOF\nrm this\nEOF\nsort <<-"END"\n\tls\n\tEND\nuniq', 'cat sort uniq'],
  ['case $1 in sort|test) a ;; (uniq) b ;; *) c; esac; d', 'a b c d'],
  ['x=$(case y in z) a ;; esac); b', 'a b'],
  ['f() { a; }\nfunction g { b; }\nf; g', 'a b'],
  ['find . ! -user app -exec chown app {} +; set -- a "$@"', 'find chown a'],
  [
    'exec /sbin/gosu app a; timeout -v 5 b; setpriv --reuid app -- c; tini -- d',
    '/sbin/gosu a timeout b setpriv app c tini d',
  ],
  ['v=14\nhome=/opt/a\nnext="conv$v"\n"$next"; ${home}/bin/b; c$v', 'conv14 /opt/a/bin/b c14'],
  ['for x in sort uniq; do a; done', 'a'],
  ['a >out 2>&1 <in; x=$((y + 1)); /usr/bin/b \\\n c', 'a /usr/bin/b'],
  ['tool=grep\n"$tool" x; ${SED:-sed} y; eval "$tool$args"; "$dir"/z', 'grep sed'],
  ['at=\ntool=erl\nset -- "$at$tool" x; ${at}make; exec "$@"', 'erl make'],
  ['. ./a; source b; c', 'c'],
  ['typeset x; if [ -n "$KSH_VERSION" ]; then print -r -- "$x"; else a; fi', 'a'],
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
  expect(sourcedIn(script, ['/app/run'])).toEqual(['/opt/a.sh', '/opt/b.sh', '/app/d.sh', '/app/../d.sh']);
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
