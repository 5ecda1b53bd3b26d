import { expect, test } from 'vitest';
import { isRuntimeFile, unitOf } from '../../src/needs/layout.js';

test.each([
  ['/usr/share/bison/m4sugar/m4sugar.m4', '/usr/share/bison', true],
  ['/usr/lib/x86_64-linux-gnu/graphviz/config6a', '/usr/lib/x86_64-linux-gnu/graphviz', true],
  ['/usr/lib64/httpd/modules/mod_a.so', '/usr/lib64/httpd', true],
  ['/usr/share/misc/magic.mgc', '/usr/share/misc/magic.mgc', true],
  ['/usr/lib/python3/dist-packages/django/test/client.py', '/usr/lib/python3/dist-packages/django', true],
  ['/usr/share/vim/vim90/doc/help.txt', '/usr/share/vim', false],
  ['/usr/lib/x86_64-linux-gnu/libz.a', '/usr/lib/x86_64-linux-gnu/libz.a', false],
  ['/usr/share/locale/de/LC_MESSAGES/sed.mo', '/usr/share/locale', false],
  ['/usr/lib/x86_64-linux-gnu', undefined, true],
])('%s is part of %s; needed at run time: %s', (path, unit, isNeeded) => {
  expect([unitOf(path), isRuntimeFile(path)]).toEqual([unit, isNeeded]);
});
