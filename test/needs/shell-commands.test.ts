import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandsIn } from '../../src/needs/data/shell-commands.js';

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
])('%j runs %j', (script, commands) => {
  expect(commandsIn(script).join(' ')).toBe(commands);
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
